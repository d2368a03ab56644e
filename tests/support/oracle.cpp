#include "oracle.h"

#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace {

Offset opposite(Offset offset) {
  for (int &step : offset)
    step = -step;
  return offset;
}

std::vector<Offset> with_opposites(const std::vector<Offset> &given) {
  std::set<Offset> all(given.begin(), given.end());
  for (const Offset &offset : given)
    all.insert(opposite(offset));
  return {all.begin(), all.end()};
}

std::vector<Offset> find_offsets(const Box &box) {
  if (!box.offsets.empty())
    return with_opposites(box.offsets);
  if (box.neighbours == "triangular")
    return with_opposites({{1, 0}, {0, 1}, {1, 1}});
  const bool touching = box.neighbours == "moore" || box.neighbours == "bcc";
  const int reach = touching ? 1 : box.shape.size() <= 3 ? 5 : 3;
  std::vector<std::pair<Offset, int>> all = {{{}, 0}};
  for (size_t axis = 0; axis < box.shape.size(); axis++) {
    std::vector<std::pair<Offset, int>> longer;
    for (const auto &[offset, length] : all)
      for (int step = -reach; step <= reach; step++)
        if (length + step * step <= reach * reach || touching) {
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
    const bool corner = box.neighbours == "bcc" && length == static_cast<int>(box.shape.size());
    if (shell > 0 && (named || bare || corner || box.neighbours == "moore"))
      chosen.push_back(offset);
  }
  return chosen;
}

// Rising, so the forward ones are the second half. Finding them takes longer than filling a small
// lattice.
const std::vector<Offset> &offsets_of(const Box &box) {
  static std::map<std::tuple<size_t, std::string, std::vector<Offset>>, std::vector<Offset>> known;
  std::vector<Offset> &offsets = known[{box.shape.size(), box.neighbours, box.offsets}];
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

bool wraps(const Box &box, size_t axis) {
  return box.boundary == "torus" || (box.boundary == "cylinder" && axis > 0);
}

// -1 outside the box.
int64_t neighbour(const Box &box, const std::vector<int64_t> &at, const Offset &offset) {
  int64_t site = 0;
  for (size_t axis = 0; axis < at.size(); axis++) {
    const auto side = static_cast<int64_t>(box.shape[axis]);
    int64_t to = at[axis] + offset[axis];
    if (to < 0 || to >= side) {
      if (!wraps(box, axis))
        return -1;
      to = (to % side + side) % side;
    }
    site = site * side + to;
  }
  return site;
}

uint64_t bond_seed(uint64_t seed, uint64_t number) {
  return seed + (number + 1) * 0x9E3779B97F4A7C15;
}

// The site that owns the bond along offset `i`, and the bond's number.
std::pair<uint64_t, uint64_t> bond_between(uint64_t site, uint64_t other, size_t i, size_t z) {
  return i >= z / 2 ? std::pair{site, i - z / 2} : std::pair{other, z / 2 - 1 - i};
}

struct Cluster {
  // Each site where the first path to it ends, were the lattice unrolled.
  std::map<uint64_t, std::vector<int64_t>> unrolled;
  std::vector<bool> winds;
};

Cluster fill_cluster(const Box &box, const Sites &sites, uint64_t start) {
  const std::vector<Offset> &offsets = offsets_of(box);
  const uint64_t count = box.sites();
  const bool bonds = box.model == "bond";
  Cluster cluster = {{{start, coordinates(box, start)}}, std::vector<bool>(box.shape.size())};
  for (std::vector<uint64_t> waiting = {start}; !waiting.empty();) {
    const uint64_t site = waiting.back();
    const std::vector<int64_t> at = coordinates(box, site);
    waiting.pop_back();
    for (size_t i = 0; i < offsets.size(); i++) {
      const int64_t other = neighbour(box, at, offsets[i]);
      const auto [owner, number] = bond_between(site, other, i, offsets.size());
      if (other < 0 || !sites[bonds ? number * count + owner : other])
        continue;
      std::vector<int64_t> end = cluster.unrolled[site];
      for (size_t axis = 0; axis < end.size(); axis++)
        end[axis] += offsets[i][axis];
      const auto [first_end, is_new] = cluster.unrolled.try_emplace(other, end);
      if (is_new)
        waiting.push_back(other);
      for (size_t axis = 0; axis < end.size(); axis++)
        cluster.winds[axis] = cluster.winds[axis] || first_end->second[axis] != end[axis];
    }
  }
  return cluster;
}

void add_cluster(const Box &box, const Cluster &cluster, Labelling &result) {
  Statistics &figures = result.figures;
  const size_t dim = box.shape.size(), size = cluster.unrolled.size();
  std::vector<bool> low(dim), high(dim);
  figures.clusters++;
  for (const auto &[site, unrolled] : cluster.unrolled) {
    result.labels[site] = static_cast<uint32_t>(figures.clusters);
    for (size_t axis = 0; axis < dim; axis++) {
      low[axis] = low[axis] || unrolled[axis] == 0;
      high[axis] = high[axis] || unrolled[axis] + 1 == static_cast<int64_t>(box.shape[axis]);
    }
  }
  result.sizes[size]++;
  figures.largest = std::max<uint64_t>(figures.largest, size);
  figures.sum_squares += size * size;
  for (size_t axis = 0; axis < dim; axis++)
    figures.spanning[axis] += low[axis] && high[axis] && !wraps(box, axis);
  if (box.boundary != "torus")
    return;
  const auto axes =
      static_cast<size_t>(std::count(cluster.winds.begin(), cluster.winds.end(), true));
  for (size_t axis = 0; axis < dim; axis++)
    figures.wrapping[axis] += cluster.winds[axis];
  figures.wrapping[dim] += axes > 0;
  figures.wrapping[dim + 1] += axes == dim;
}

} // namespace

uint64_t Box::sites() const {
  uint64_t count = 1;
  for (const uint64_t side : shape)
    count *= side;
  return count;
}

std::map<std::string, std::string> Box::links() const {
  std::string typed;
  for (const Offset &offset : offsets)
    for (size_t axis = 0; axis < offset.size(); axis++)
      typed += (axis ? "," : " ") + std::to_string(offset[axis]);
  return {{"boundary", boundary},
          {"model", model},
          {typed.empty() ? "neighbours" : "offsets", typed.empty() ? neighbours : typed}};
}

std::ostream &operator<<(std::ostream &out, const Box &box) {
  for (size_t axis = 0; axis < box.shape.size(); axis++)
    out << (axis ? "x" : "") << box.shape[axis];
  for (const auto &[name, value] : box.links())
    out << " --" << name << ' ' << value;
  return out;
}

bool operator==(const Statistics &a, const Statistics &b) {
  return std::tie(a.occupied, a.clusters, a.largest, a.sum_squares, a.spanning, a.wrapping) ==
         std::tie(b.occupied, b.clusters, b.largest, b.sum_squares, b.spanning, b.wrapping);
}

std::ostream &operator<<(std::ostream &out, const Statistics &figures) {
  out << figures.occupied << " occupied, " << figures.clusters << " clusters, largest "
      << figures.largest << ", squares " << figures.sum_squares << ", spanning";
  for (const uint64_t count : figures.spanning)
    out << ' ' << count;
  out << ", wrapping";
  for (const uint64_t count : figures.wrapping)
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
  const auto is_open = [&](uint64_t own_seed, uint64_t site) {
    return random123_value(own_seed, box.shape[0], sample, first + site) < std::floor(p * 0x1p32);
  };
  const std::vector<Offset> &offsets = offsets_of(box);
  const uint64_t count = box.sites(), half = offsets.size() / 2;
  Sites sites;
  if (box.model == "site")
    for (uint64_t site = 0; site < count; site++)
      sites.push_back(is_open(seed, site));
  else
    for (uint64_t number = 0; number < half; number++)
      for (uint64_t site = 0; site < count; site++)
        sites.push_back(is_open(bond_seed(seed, number), site) &&
                        neighbour(box, coordinates(box, site), offsets[half + number]) >= 0);
  return sites;
}

size_t coordination_number(const Box &box) {
  return offsets_of(box).size();
}

Labelling flood_fill(const Box &box, const Sites &sites) {
  Labelling result;
  result.labels.resize(box.sites());
  result.figures.occupied = sites.size() - std::count(sites.begin(), sites.end(), 0);
  result.figures.spanning.resize(box.shape.size());
  result.figures.wrapping.resize(box.boundary == "torus" ? box.shape.size() + 2 : 0);
  for (uint64_t site = 0; site < result.labels.size(); site++)
    if (!result.labels[site] && (box.model == "bond" || sites[site]))
      add_cluster(box, fill_cluster(box, sites, site), result);
  return result;
}

std::vector<int64_t> grow(const Box &box, uint64_t seed, uint64_t sample, int last) {
  Box torus = box;
  torus.boundary = "torus";
  const uint64_t side = uint64_t{1} << 62 / box.shape.size();
  uint64_t start = 0;
  for (uint64_t &each : torus.shape)
    start = start * (each = side) + side / 2;
  const std::vector<Offset> &offsets = offsets_of(box);
  const bool bonds = box.model == "bond";
  using Tested = std::pair<uint64_t, uint64_t>; // a site, and for a bond its number
  std::set<Tested> tested;
  std::map<std::pair<uint32_t, Tested>, uint64_t> shore; // to the site that taking it reaches
  const auto reach = [&](uint64_t site) {
    for (size_t i = 0; i < offsets.size(); i++) {
      const uint64_t other = neighbour(torus, coordinates(torus, site), offsets[i]);
      const Tested met = bonds ? bond_between(site, other, i, offsets.size()) : Tested{other, 0};
      if (tested.insert(met).second)
        shore[{random123_value(bonds ? bond_seed(seed, met.second) : seed, 0, sample, met.first),
               met}] = other;
    }
  };
  if (bonds)
    reach(start);
  else
    shore[{0, *tested.emplace(start, 0).first}] = start;
  std::vector<int64_t> counts;
  for (uint64_t mass = 1; mass <= uint64_t{1} << last && !shore.empty(); mass++) {
    reach(shore.extract(shore.begin()).mapped());
    if ((mass & (mass - 1)) == 0)
      counts.push_back(static_cast<int64_t>(tested.size()));
  }
  return counts;
}
