// The definitions, stated as plainly as possible and sharing no code with the engines: the field
// from Random123, neighbours by brute force, clusters by flood fill.
#pragma once

#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

struct Box {
  std::vector<uint64_t> shape;
  std::string neighbours = "NN"; // also as numbers: "1,3"
  bool cylinder = false;

  uint64_t sites() const;
};
std::ostream &operator<<(std::ostream &out, const Box &box);

struct Figures {
  uint64_t occupied = 0, clusters = 0, largest = 0, sum_squares = 0;
  std::vector<uint64_t> spanning;
};
bool operator==(const Figures &a, const Figures &b);
std::ostream &operator<<(std::ostream &out, const Figures &figures);

struct Labelling {
  std::vector<uint32_t> labels;
  Figures figures;
};

using Sites = std::vector<uint8_t>;

uint32_t random123_value(uint64_t seed, uint64_t length, uint64_t sample, uint64_t site);
// The box's sites from site number `first` of the sample on.
Sites occupancy(const Box &box, uint64_t seed, uint64_t sample, double p, uint64_t first = 0);
size_t coordination_number(const Box &box);
Labelling flood_fill(const Box &box, const Sites &sites);
// The sites tested at masses 1, 2, 4 ... 2^last. Only the dimension of the box's shape counts.
std::vector<int64_t> grow(const Box &box, uint64_t seed, uint64_t sample, int last);
