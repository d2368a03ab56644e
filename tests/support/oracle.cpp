#include "oracle.h"

#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace {

using Offset = std::vector<int>;

std::vector<Offset> find_offsets(const Box &box) {
  const int reach = box.neighbours == "moore" ? 1 : box.shape.size() <= 3 ? 5 : 3;
  std::vector<std::pair<Offset, int>> all = {{{}, 0}};
  for (size_t axis = 0; axis < box.shape.size(); axis++) {
    std::vector<std::pair<Offset, int>> longer;
    for (const auto &[offset, length] : all)
      for (int step = -reach; step <= reach; step++)
        if (length + step * step <= reach * reach || box.neighbours == "moore") {
          longer.emplace_back(offset, length + step * step);
          longer.back().first.push_back(step);
        }
    all = longer;
  }
  std::set<int> lengths;
  for (const auto &[offset, length] : all)
    lengths.insert(length);
  std::vector<Offset> chosen;
  for (const auto &[offset, length] : all) {
    const auto shell = std::distance(lengths.begin(), lengths.find(length));
    const bool named =
        shell <= 9 && box.neighbours.find(static_cast<char>('0' + shell)) != std::string::npos;
    const bool bare = shell == 1 && ("+" + box.neighbours).find("+NN") != std::string::npos;
    if (shell > 0 && (named || bare || box.neighbours == "moore"))
      chosen.push_back(offset);
  }
  return chosen;
}

// Finding them takes longer than filling a small lattice.
const std::vector<Offset> &offsets_of(const Box &box) {
  static std::map<std::pair<size_t, std::string>, std::vector<Offset>> known;
  std::vector<Offset> &offsets = known[{box.shape.size(), box.neighbours}];
  if (offsets.empty())
    offsets = find_offsets(box);
  return offsets;
}

std::vector<int64_t> coordinates(const Box &box, uint64_t site) {
  std::vector<int64_t> at(box.shape.size());
  for (size_t axis = at.size(); axis-- > 0; site /= box.shape[axis])
    at[axis] = static_cast<int64_t>(site % box.shape[axis]);
  return at;
}

// -1 outside the box.
int64_t neighbour(const Box &box, const std::vector<int64_t> &at, const Offset &offset) {
  int64_t site = 0;
  for (size_t axis = 0; axis < at.size(); axis++) {
    const auto side = static_cast<int64_t>(box.shape[axis]);
    int64_t to = at[axis] + offset[axis];
    if (to < 0 || to >= side) {
      if (axis == 0 || !box.cylinder)
        return -1;
      to = (to % side + side) % side;
    }
    site = site * side + to;
  }
  return site;
}

void fill_cluster(const Box &box, const Sites &sites, const std::vector<Offset> &offsets,
                  uint64_t start, Labelling &result) {
  Figures &figures = result.figures;
  const auto label = static_cast<uint32_t>(++figures.clusters);
  std::vector<uint64_t> members = {start};
  std::vector<bool> low(box.shape.size()), high(box.shape.size());
  result.labels[start] = label;
  for (size_t next = 0; next < members.size(); next++) {
    const std::vector<int64_t> at = coordinates(box, members[next]);
    for (size_t axis = 0; axis < at.size(); axis++) {
      low[axis] = low[axis] || at[axis] == 0;
      high[axis] = high[axis] || at[axis] + 1 == static_cast<int64_t>(box.shape[axis]);
    }
    for (const Offset &offset : offsets) {
      const int64_t other = neighbour(box, at, offset);
      if (other >= 0 && sites[other] && !result.labels[other]) {
        result.labels[other] = label;
        members.push_back(other);
      }
    }
  }
  figures.occupied += members.size();
  figures.largest = std::max<uint64_t>(figures.largest, members.size());
  figures.sum_squares += members.size() * members.size();
  for (size_t axis = 0; axis < box.shape.size(); axis++)
    figures.spanning[axis] += low[axis] && high[axis] && (axis == 0 || !box.cylinder);
}

} // namespace

uint64_t Box::sites() const {
  uint64_t count = 1;
  for (const uint64_t side : shape)
    count *= side;
  return count;
}

std::ostream &operator<<(std::ostream &out, const Box &box) {
  for (size_t axis = 0; axis < box.shape.size(); axis++)
    out << (axis ? "x" : "") << box.shape[axis];
  return out << ' ' << box.neighbours << (box.cylinder ? " cylinder" : " open");
}

bool operator==(const Figures &a, const Figures &b) {
  return std::tie(a.occupied, a.clusters, a.largest, a.sum_squares, a.spanning) ==
         std::tie(b.occupied, b.clusters, b.largest, b.sum_squares, b.spanning);
}

std::ostream &operator<<(std::ostream &out, const Figures &figures) {
  out << figures.occupied << " occupied, " << figures.clusters << " clusters, largest "
      << figures.largest << ", squares " << figures.sum_squares << ", spanning";
  for (const uint64_t count : figures.spanning)
    out << ' ' << count;
  return out;
}

uint32_t random123_value(uint64_t seed, uint64_t length, uint64_t sample, uint64_t site) {
  const auto low = [](uint64_t value) { return static_cast<uint32_t>(value); };
  const uint64_t subsequence = (length << 40) + sample;
  const philox4x32_ctr_t counter = {
      {low(site / 4), low(site / 4 >> 32), low(subsequence), low(subsequence >> 32)}};
  const philox4x32_key_t key = {{low(seed), low(seed >> 32)}};
  return philox4x32(counter, key).v[site % 4];
}

Sites occupancy(const Box &box, uint64_t seed, uint64_t sample, double p, uint64_t first) {
  Sites sites(box.sites());
  for (uint64_t site = 0; site < sites.size(); site++)
    sites[site] =
        random123_value(seed, box.shape[0], sample, first + site) < std::floor(p * 4294967296.0);
  return sites;
}

size_t coordination_number(const Box &box) {
  return offsets_of(box).size();
}

Labelling flood_fill(const Box &box, const Sites &sites) {
  const std::vector<Offset> &offsets = offsets_of(box);
  Labelling result;
  result.labels.resize(sites.size());
  result.figures.spanning.resize(box.shape.size());
  for (uint64_t site = 0; site < sites.size(); site++)
    if (sites[site] && !result.labels[site])
      fill_cluster(box, sites, offsets, site, result);
  return result;
}

std::vector<int64_t> grow(const Box &box, uint64_t seed, uint64_t sample, int last) {
  Box torus = box;
  const uint64_t side = uint64_t{1} << 62 / box.shape.size();
  uint64_t start = 0;
  for (uint64_t &each : torus.shape)
    start = start * (each = side) + side / 2;
  std::set<uint64_t> tested = {start};
  std::set<std::pair<uint32_t, uint64_t>> shore = {{0, start}};
  std::vector<int64_t> counts;
  for (uint64_t mass = 1; mass <= uint64_t{1} << last; mass++) {
    const std::vector<int64_t> at = coordinates(torus, shore.extract(shore.begin()).value().second);
    for (const Offset &offset : offsets_of(box)) {
      uint64_t site = 0;
      for (size_t axis = 0; axis < at.size(); axis++)
        site = site * side + (at[axis] + offset[axis] + side) % side;
      if (tested.insert(site).second)
        shore.emplace(random123_value(seed, 0, sample, site), site);
    }
    if ((mass & (mass - 1)) == 0)
      counts.push_back(static_cast<int64_t>(tested.size()));
  }
  return counts;
}
