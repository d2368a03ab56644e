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

TEST(Api, PushedSlicesTakeAMaskButNoCrop) {
  const Labeller labeller({{0, 4, 4}}, {{"backend", "cpu"}, {"mask", "cylinder"}});
  const Sites full(48, 1);
  ASSERT_OK(hk_push_slices(labeller.get(), full.data(), 3));
  ASSERT_OK(hk_finish(labeller.get()));
  EXPECT_EQ(hk_get(labeller.get(), HK_SAMPLE_SITES), 36U); // all but the corners
  EXPECT_EQ(hk_get(labeller.get(), HK_OCCUPIED), 36U);
  ASSERT_OK(hk_labeller_set(labeller.get(), "crop", "1:"));
  EXPECT_EQ(hk_push_slices(labeller.get(), full.data(), 3), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "hk_label_slabs"));
}

int give_one_slice(void *context, uint64_t first, const void **values, uint64_t *count) {
  *values = static_cast<const Sites *>(context)->data() + 3 * first;
  *count = 1;
  return 0;
}

int give_too_many(void *context, uint64_t first, const void **values, uint64_t *count) {
  give_one_slice(context, first, values, count);
  *count = 5;
  return 0;
}

int keep_bytes(void *context, const void *labels, size_t bytes, size_t count, uint64_t) {
  const auto *first = static_cast<const uint8_t *>(labels);
  Sites &kept = *static_cast<Sites *>(context);
  kept.insert(kept.end(), first, first + bytes * count);
  return 0;
}

TEST(Api, FunctionsGiveTheValuesAndTheMaskAndTakeWhatIsWritten) {
  Sites values = {9, 9, 9, 7, 0, 5, 6, 0, 4, 3, 2, 1}, mask = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1};
  Sites written;
  const uint64_t shape[] = {4, 3};
  const Labeller labeller({{4, 3}}, {{"backend", "cpu"}, {"crop", "1:"}, {"write", "values"}});
  ASSERT_OK(hk_labeller_set_mask(labeller.get(), 2, shape, give_one_slice, &mask));
  ASSERT_OK(hk_labeller_set_writer(labeller.get(), keep_bytes, &written));
  ASSERT_OK(hk_label_slabs(labeller.get(), "uint8", give_one_slice, &values, nullptr, 0));
  EXPECT_EQ(written, (Sites{7, 0, 5, 6, 0, 4, 3, 0, 1}));
  EXPECT_EQ(hk_get(labeller.get(), HK_CLUSTERS), 2U);
  EXPECT_EQ(hk_label_slabs(labeller.get(), "uint8", give_too_many, &values, nullptr, 0),
            HK_BAD_INPUT);
}

} // namespace
