// The definitions, stated as plainly as possible and sharing no code with the engines: the field
// from Random123, neighbours by brute force, clusters by flood fill.
#pragma once

#include <cstdint>
#include <map>
#include <ostream>
#include <string>
#include <vector>

using Offset = std::vector<int>;

struct Box {
  std::vector<uint64_t> shape;
  std::string neighbours = "NN"; // also as numbers: "1,3"
  std::string boundary = "open";
  std::string model = "site";
  std::vector<Offset> offsets = {}; // in place of the neighbours, in any order and direction

  uint64_t sites() const;
  // The options that describe it, but for its shape.
  std::map<std::string, std::string> links() const;
};
std::ostream &operator<<(std::ostream &out, const Box &box);

struct Statistics {
  uint64_t occupied = 0, clusters = 0, largest = 0, sum_squares = 0;
  std::vector<uint64_t> spanning;
  std::vector<uint64_t> wrapping = {}; // on a torus: along each axis, along any, along all

  // Along axis 0.
  uint64_t crossing() const {
    return wrapping.empty() ? spanning[0] : wrapping[0];
  }
};
bool operator==(const Statistics &a, const Statistics &b);
std::ostream &operator<<(std::ostream &out, const Statistics &figures);

struct Labelling {
  std::vector<uint32_t> labels;
  Statistics figures;
  std::map<uint64_t, uint64_t> sizes = {};
};

// For bonds, all sites once for each forward offset.
using Sites = std::vector<uint8_t>;

uint32_t random123_value(uint64_t seed, uint64_t length, uint64_t sample, uint64_t site);
// The box's sites from site number `first` of the sample on.
Sites occupancy(const Box &box, uint64_t seed, uint64_t sample, double p, uint64_t first = 0);
size_t coordination_number(const Box &box);
Labelling flood_fill(const Box &box, const Sites &sites);
// The sites or bonds tested at masses 1, 2, 4 ... 2^last. Only the dimension of the box's shape
// counts.
std::vector<int64_t> grow(const Box &box, uint64_t seed, uint64_t sample, int last);
