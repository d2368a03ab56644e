#include "harness.h"

#include <fstream>
#include <sstream>

namespace {

void check(hk_status status) {
  if (status != HK_OK)
    throw std::runtime_error(hk_last_error());
}

} // namespace

Labeller::Labeller(const Box &box, const Options &options)
    : box_(box), handle_(nullptr, hk_labeller_free) {
  hk_labeller *made = nullptr;
  check(hk_labeller_create(static_cast<int>(box.shape.size()), box.shape.data(), &made));
  handle_.reset(made);
  check(hk_labeller_set(made, "sizes", "on"));
  for (const auto &[name, value] : box.links())
    check(hk_labeller_set(made, name.c_str(), value.c_str()));
  for (const auto &[name, value] : options)
    check(hk_labeller_set(made, name.c_str(), value.c_str()));
}

Statistics Labeller::figures() const {
  Statistics figures = {hk_get(get(), HK_OCCUPIED),
                        hk_get(get(), HK_CLUSTERS),
                        hk_get(get(), HK_LARGEST),
                        hk_get(get(), HK_SUM_SQUARES_LOW),
                        {}};
  for (size_t axis = 0; axis < box_.shape.size(); axis++)
    figures.spanning.push_back(hk_get_spanning(get(), static_cast<int>(axis)));
  if (box_.boundary != "torus")
    return figures;
  for (size_t axis = 0; axis < box_.shape.size(); axis++)
    figures.wrapping.push_back(hk_get_wrapping(get(), static_cast<int>(axis)));
  figures.wrapping.push_back(hk_get(get(), HK_WRAPPING_ANY));
  figures.wrapping.push_back(hk_get(get(), HK_WRAPPING_ALL));
  return figures;
}

std::map<uint64_t, uint64_t> Labeller::sizes() const {
  const uint64_t *pairs = nullptr;
  std::map<uint64_t, uint64_t> counts;
  for (size_t left = hk_get_sizes(get(), &pairs); left > 0; left--, pairs += 2)
    counts[pairs[0]] = pairs[1];
  return counts;
}

Labelling Labeller::array(const Sites &sites) const {
  std::vector<uint32_t> labels(sites.size(), ~0U);
  check(hk_label_array(get(), sites.data(), labels.data(), sizeof labels[0]));
  return {labels, figures(), sizes()};
}

Labelling Labeller::sample(uint64_t seed, uint64_t sample, double p) const {
  std::vector<uint32_t> labels(box_.sites(), ~0U);
  check(hk_label_sample(get(), seed, sample, p, labels.data(), sizeof labels[0]));
  return {labels, figures(), sizes()};
}

std::vector<uint64_t> Labeller::sweep(uint64_t seed, uint64_t first, uint64_t samples,
                                      const std::vector<double> &p) const {
  std::vector<uint64_t> spanning(p.size());
  check(hk_sweep(get(), seed, first, samples, p.data(), p.size(), spanning.data()));
  return spanning;
}

std::string Results::csv() const {
  const char *text = nullptr;
  check(hk_results_csv(handle_.get(), &text));
  return text;
}

double Results::estimate(const char *key) const {
  hk_estimates *estimates = nullptr;
  double value = 0;
  check(hk_estimates_create(handle_.get(), &estimates));
  const hk_status status = hk_estimates_get(estimates, 0, key, &value);
  hk_estimates_free(estimates);
  check(status);
  return value;
}

Job::Job(const char *command, const Options &options) : handle_(nullptr, hk_job_free) {
  hk_job *job = nullptr;
  check(hk_job_create(command, &job));
  handle_.reset(job);
  for (const auto &[name, value] : options)
    check(hk_job_set(job, name.c_str(), value.c_str()));
}

Results Job::run() const {
  hk_results *results = nullptr;
  const hk_status status = hk_job_run(get(), &results);
  Results owned(results);
  check(status);
  return owned;
}

testing::AssertionResult same(const Labelling &found, const Labelling &expected) {
  if (!(found.figures == expected.figures))
    return testing::AssertionFailure()
           << "found " << found.figures << "; expected " << expected.figures;
  for (size_t site = 0; site < expected.labels.size(); site++)
    if (found.labels.at(site) != expected.labels[site])
      return testing::AssertionFailure() << "site " << site << " has label " << found.labels[site]
                                         << ", not " << expected.labels[site];
  if (found.sizes != expected.sizes)
    return testing::AssertionFailure() << "the counts of sizes differ";
  return testing::AssertionSuccess();
}

testing::AssertionResult mentions(const std::string &text, const std::string &part) {
  if (text.find(part) != std::string::npos)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << '"' << text << "\" lacks \"" << part << '"';
}

std::string obstacle(const Options &options) {
  const Labeller labeller({{1, 1}}, options);
  return hk_label_sample(labeller.get(), 1, 0, 1, nullptr, 0) == HK_UNAVAILABLE ? hk_last_error()
                                                                                : "";
}

std::string first_failure(const Options &options) {
  const Labeller labeller({{1, 1}}, options);
  return hk_label_sample(labeller.get(), 1, 0, 1, nullptr, 0) == HK_OK ? "" : hk_last_error();
}

void Random::choose_neighbours(Box &box) {
  const uint64_t kind = below(7), shells = kind == 0   ? 1 + below(511)
                                           : kind == 1 ? 1 << below(9)
                                                       : 1 + below(15);
  box.neighbours = kind != 2 ? "" : below(3) ? "moore" : "bcc";
  for (int shell = 1; shell <= 9 && kind != 2; shell++)
    if (shells >> (shell - 1) & 1)
      box.neighbours += (box.neighbours.empty() ? "" : ",") + std::to_string(shell);
  const int reach = 1 + static_cast<int>(below(4));
  for (const size_t count = kind >= 5 ? 1 + below(12) : 0; box.offsets.size() < count;) {
    Offset offset(box.shape.size());
    for (int &step : offset)
      step = below(3) ? static_cast<int>(below(2 * reach + 1)) - reach : 0;
    if (offset != Offset(offset.size()))
      box.offsets.push_back(offset);
  }
}

Box Random::box_of_sites(uint64_t most_sites) {
  static const uint64_t edges[] = {1, 2, 3, 31, 32, 33, 63, 64, 65, 127, 129, 300};
  static const char *const boundaries[] = {"open", "cylinder", "torus"};
  Box box;
  box.shape.resize(2 + below(5));
  do {
    for (uint64_t &side : box.shape)
      side = below(3) == 0 ? edges[below(std::size(edges))] : 1 + below(40 / box.shape.size());
  } while (box.sites() > most_sites);
  box.boundary = boundaries[below(3)];
  choose_neighbours(box);
  return box;
}

Box Random::box(uint64_t most_sites) {
  if (below(3) > 0)
    return box_of_sites(most_sites);
  Box box;
  do
    box = box_of_sites(most_sites);
  while (box.sites() * coordination_number(box) > 12 * most_sites);
  box.model = "bond";
  return box;
}

Box Random::box_with_ends(uint64_t most_sites) {
  Box chosen;
  do
    chosen = box(most_sites);
  while (chosen.boundary == "torus");
  return chosen;
}

double Random::p(const Box &box) {
  const uint64_t kind = below(20);
  if (kind < 2)
    return static_cast<double>(kind);
  return kind < 6
             ? uniform()
             : std::min(1.0, (1 + 3 * uniform()) / static_cast<double>(coordination_number(box)));
}

std::vector<std::string> split(const std::string &text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);)
    parts.push_back(part);
  return parts;
}

std::vector<Row> rows_of(const std::string &csv) {
  std::istringstream file(csv);
  std::string line;
  std::getline(file, line);
  const std::vector<std::string> columns = split(line, ',');
  std::vector<Row> rows;
  while (std::getline(file, line)) {
    const std::vector<std::string> cells = split(line + ',', ',');
    rows.emplace_back();
    for (size_t i = 0; i < columns.size(); i++)
      rows.back()[columns[i]] = cells.at(i);
  }
  return rows;
}

std::vector<Row> known_answers(const std::string &name) {
  std::ostringstream text;
  text << std::ifstream(HK_TEST_DATA "/" + name).rdbuf();
  std::vector<Row> rows = rows_of(text.str());
  if (rows.empty())
    throw std::runtime_error("no rows in " + name);
  return rows;
}

Box cube_of(const Row &row) {
  return {std::vector<uint64_t>(std::stoul(row.at("dim")), std::stoull(row.at("L"))),
          row.at("neighbours"), row.at("boundary")};
}
