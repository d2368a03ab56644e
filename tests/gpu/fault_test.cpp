// A failing device may cost a run, but must never give a wrong count.
#include "emulator.h"
#include "harness.h"

namespace {

class Device : public testing::Test {
protected:
  // The self-check is passed first, so that faults hit the work itself.
  void SetUp() override {
    emulator::reset({});
    ASSERT_OK(hk_label_sample(labeller.get(), 1, 0, 0, nullptr, 0));
  }

  void TearDown() override {
    emulator::reset({});
  }

  hk_status label_with(const emulator::Settings &settings, double p = 0.3) {
    emulator::reset(settings);
    std::vector<uint32_t> labels(box.sites());
    const hk_status status =
        hk_label_sample(labeller.get(), 1, 0, p, labels.data(), sizeof labels[0]);
    if (status == HK_OK) {
      EXPECT_TRUE(same({labels, labeller.figures(), labeller.sizes()},
                       flood_fill(box, occupancy(box, 1, 0, p))));
    }
    return status;
  }

  const Box box = {{32, 20, 40}};
  const Labeller labeller{box, {{"backend", "cuda"}}};
};

TEST_F(Device, LessMemoryGivesThinnerSlabsAndThenAClearError) {
  emulator::Settings settings;
  ASSERT_OK(label_with(settings));
  const uint64_t launches = emulator::counts().launches;
  settings.memory = 150 << 10;
  ASSERT_OK(label_with(settings, 0.31));
  EXPECT_GT(emulator::counts().launches, 4 * launches);
  settings.memory = 20 << 10;
  EXPECT_EQ(label_with(settings, 0.32), HK_NO_MEMORY);
  EXPECT_TRUE(mentions(hk_last_error(), "of device memory"));
  EXPECT_EQ(emulator::counts().bytes_held, 0U);
}

TEST_F(Device, AnyRefusedAllocationIsRetriedSmaller) {
  emulator::Settings settings;
  for (settings.fail_allocation = 1; settings.fail_allocation <= 13; settings.fail_allocation++) {
    ASSERT_OK(label_with(settings, 0.3 + 0.001 * static_cast<double>(settings.fail_allocation)));
    EXPECT_GT(emulator::counts().allocations, 13U);
  }
}

TEST_F(Device, MemoryThatOnlySeemsFreeEndsInAClearError) {
  emulator::Settings settings;
  settings.largest_block = 1000;
  EXPECT_EQ(label_with(settings), HK_NO_MEMORY);
  EXPECT_TRUE(mentions(hk_last_error(), "refused"));
}

TEST_F(Device, AFaultInAnyKernelIsReported) {
  emulator::Settings settings;
  ASSERT_OK(label_with(settings));
  const uint64_t launches = emulator::counts().launches;
  for (settings.fail_launch = 1; settings.fail_launch <= launches; settings.fail_launch++) {
    EXPECT_EQ(label_with(settings), HK_FAILED) << "launch " << settings.fail_launch;
    EXPECT_TRUE(mentions(hk_last_error(), "injected launch failure"));
  }
}

TEST_F(Device, OneThatMiscountsAnywhereInItsSelfCheckFailsIt) {
  emulator::Settings settings;
  for (settings.corrupt_from = 1; settings.corrupt_from < 400; settings.corrupt_from += 17) {
    emulator::reset(settings);
    EXPECT_EQ(hk_label_sample(Labeller(box, {{"backend", "cuda"}}).get(), 1, 0, 0.3, nullptr, 0),
              HK_MISMATCH)
        << "download " << settings.corrupt_from;
    EXPECT_TRUE(mentions(hk_last_error(), "hkperc verify --shape"));
  }
}

TEST_F(Device, WithNoneAutoUsesTheCpuAndCudaSaysWhy) {
  emulator::Settings settings;
  settings.devices = 0;
  emulator::reset(settings);
  EXPECT_TRUE(mentions(obstacle({{"backend", "cuda"}}), "no CUDA device"));
  EXPECT_TRUE(
      same(Labeller(box, {}).sample(1, 0, 0.3), flood_fill(box, occupancy(box, 1, 0, 0.3))));
}

TEST_F(Device, SmallLatticesShareLaunchesAndSlicesNeedNoRoundTrip) {
  const Labeller small({{24, 24}}, {{"backend", "cuda"}, {"slab-depth", "1"}});
  small.sweep(1, 0, 1, {0.9});
  emulator::reset({});
  EXPECT_EQ(small.sweep(1, 0, 100, {0.9})[0], 100U);
  EXPECT_LE(emulator::counts().launches, 7U * 24 + 2);
  EXPECT_LE(emulator::counts().waits, 5U);
}

} // namespace
