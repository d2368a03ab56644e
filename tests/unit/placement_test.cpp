#include "harness.h"
#include "shim.h"

namespace {

using Masks = std::vector<uint64_t>;

Masks threads(const Masks &cores) {
  Masks counts;
  for (size_t rank = 0; rank < cores.size(); rank++)
    counts.push_back(
        shim_place_cores(cores.data(), static_cast<int>(cores.size()), static_cast<int>(rank)));
  return counts;
}

Masks gpus(const Masks &seen, bool must_have_one = false) {
  Masks taken;
  for (size_t rank = 0; rank < seen.size(); rank++)
    taken.push_back(shim_place_gpus(seen.data(), static_cast<int>(seen.size()),
                                    static_cast<int>(rank), must_have_one));
  return taken;
}

TEST(Placement, RanksShareTheCoresThatTheySee) {
  EXPECT_EQ(threads({0xff}), (Masks{8}));
  EXPECT_EQ(threads({0xff, 0xff, 0xff}), (Masks{3, 3, 2}));
  EXPECT_EQ(threads({0x1, 0x2}), (Masks{1, 1}));
  EXPECT_EQ(threads({0x0f, 0xf0, 0x0f}), (Masks{2, 4, 2}));
  EXPECT_EQ(threads({0x3, 0x3, 0x3}), (Masks{1, 1, 1}));
}

TEST(Placement, EachGpuGoesToOneRank) {
  EXPECT_EQ(gpus({0x3, 0x3, 0x3, 0x3}), (Masks{0x1, 0x2, 0, 0}));
  EXPECT_EQ(gpus({0x4, 0x1, 0x2}), (Masks{0x4, 0x1, 0x2}));
  EXPECT_EQ(gpus({0x1, 0x1, 0x2, 0x2}), (Masks{0x1, 0, 0x2, 0}));
  EXPECT_EQ(gpus({0xf, 0xf}), (Masks{0x5, 0xa}));
  EXPECT_EQ(gpus({0, 0x1}), (Masks{0, 0x1}));
}

TEST(Placement, RanksThatMustHaveAGpuShareThemEvenly) {
  EXPECT_EQ(gpus({0x3, 0x3, 0x3, 0x3}, true), (Masks{0x1, 0x2, 0x1, 0x2}));
}

} // namespace
