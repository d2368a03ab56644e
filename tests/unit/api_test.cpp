#include <cmath>

#include "harness.h"

namespace {

TEST(Api, LatticesPastTheLimitsAreRefused) {
  const std::vector<std::vector<uint64_t>> shapes = {
      {5},          {2, 2, 2, 2, 2, 2, 2},       {3, 0},
      {1 << 24, 2}, {1 << 21, 1 << 21, 1 << 20}, {1 << 23, 1 << 23, 1 << 23, 1 << 23}};
  for (const std::vector<uint64_t> &shape : shapes) {
    hk_labeller *labeller = nullptr;
    EXPECT_EQ(hk_labeller_create(static_cast<int>(shape.size()), shape.data(), &labeller),
              HK_BAD_INPUT);
    EXPECT_EQ(labeller, nullptr);
  }
}

TEST(Api, BadArgumentsAreNamed) {
  const Labeller labeller({{4, 4}});
  uint64_t out[16];
  const double falling[] = {0.5, 0.4};
  EXPECT_EQ(hk_labeller_set(labeller.get(), "colour", "red"), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "colour"));
  EXPECT_EQ(hk_label_array(labeller.get(), nullptr, nullptr, 0), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "sites"));
  EXPECT_EQ(hk_label_sample(labeller.get(), 1, 0, NAN, nullptr, 0), HK_BAD_INPUT);
  EXPECT_EQ(hk_label_sample(labeller.get(), 1, uint64_t{1} << 40, 0.5, nullptr, 0), HK_BAD_INPUT);
  EXPECT_EQ(hk_label_sample(labeller.get(), 1, 0, 0.5, out, 2), HK_BAD_INPUT);
  EXPECT_EQ(hk_sweep(labeller.get(), 1, 0, 1, falling, 2, out), HK_BAD_INPUT);
  EXPECT_EQ(hk_finish(nullptr), HK_BAD_INPUT);
}

TEST(Api, ALatticeTooLargeForMemorySaysWhatItNeeds) {
  const Labeller labeller({{30000, 30000, 30000, 30000}});
  EXPECT_EQ(hk_label_sample(labeller.get(), 1, 0, 0.2, nullptr, 0), HK_NO_MEMORY);
  EXPECT_TRUE(mentions(hk_last_error(), "TB"));
}

TEST(Api, PushingTheWrongNumberOfSlicesFailsAndStartsOver) {
  const Labeller labeller({{3, 2}});
  const Sites full(8, 1);
  ASSERT_OK(hk_push_slices(labeller.get(), full.data(), 2));
  EXPECT_EQ(hk_labeller_set(labeller.get(), "neighbours", "moore"), HK_BAD_INPUT);
  EXPECT_EQ(hk_finish(labeller.get()), HK_BAD_INPUT);
  EXPECT_EQ(hk_push_slices(labeller.get(), full.data(), 4), HK_BAD_INPUT);
  ASSERT_OK(hk_push_slices(labeller.get(), full.data(), 3));
  ASSERT_OK(hk_finish(labeller.get()));
  EXPECT_EQ(labeller.figures(), (Statistics{6, 1, 6, 36, {1, 1}}));
}

TEST(Api, OneLabellerServesChangingTasks) {
  Box box = {{12, 13, 14}};
  const Labeller labeller(box);
  for (const char *neighbours : {"NN", "moore", "4NN"}) {
    box.neighbours = neighbours;
    ASSERT_OK(hk_labeller_set(labeller.get(), "neighbours", neighbours));
    for (const double p : {0.4, 0.1, 0.0}) {
      const Sites sites = occupancy(box, 1, 0, p);
      const Labelling expected = flood_fill(box, sites);
      EXPECT_TRUE(same(labeller.sample(1, 0, p), expected));
      EXPECT_EQ(labeller.sweep(1, 0, 1, {p})[0], expected.figures.spanning[0] > 0);
      EXPECT_TRUE(same(labeller.array(sites), expected));
    }
  }
}

} // namespace
