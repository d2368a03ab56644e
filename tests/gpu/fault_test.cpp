// A failing device may cost a run, but must never give a wrong count.
#include <cudaTypedefs.h>
#include <cuda_runtime.h>

#include <algorithm>
#include <cstring>

#include "emulator.h"
#include "gpu.h"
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
  const Labeller labeller{box, {{"backend", "cuda"}, {"method", "label"}}};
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

// The launches of a sweep that gives the CPU's counts.
uint64_t launches_of(const Box &box, const char *method, uint64_t watchdog) {
  const Labeller gpu(box, {{"backend", "cuda"}, {"method", method}}),
      cpu(box, {{"backend", "cpu"}});
  const double p[] = {0.0005, 0.6};
  uint64_t spanning[2], expected[2];
  emulator::Settings settings;
  settings.watchdog = watchdog;
  emulator::reset(settings);
  EXPECT_EQ(hk_sweep(gpu.get(), 1, 0, 1, p, 2, spanning), HK_OK);
  EXPECT_EQ(hk_sweep(cpu.get(), 1, 0, 1, p, 2, expected), HK_OK);
  EXPECT_TRUE(std::equal(spanning, spanning + 2, expected));
  return emulator::counts().launches;
}

TEST_F(Device, AWatchdogGetsShorterLaunches) {
  const Box thin = {{300, 40}};
  launches_of(thin, "invade", 0); // the first run includes the self-check
  EXPECT_GT(launches_of(thin, "invade", 1), launches_of(thin, "invade", 0));
  const Box dense = {{16, 16, 16, 16, 16}, "1,2,3,4,5"};
  EXPECT_GT(launches_of(dense, "label", 1), launches_of(dense, "label", 0));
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
  // The last launch only moves the window on, after the last label has come back.
  for (settings.fail_launch = 1; settings.fail_launch < launches; settings.fail_launch++) {
    EXPECT_EQ(label_with(settings), HK_FAILED) << "launch " << settings.fail_launch;
    EXPECT_TRUE(mentions(hk_last_error(), "injected launch failure"));
  }
}

TEST_F(Device, OneThatMiscountsAnywhereInItsSelfCheckFailsIt) {
  emulator::Settings settings = emulator::unseen_devices();
  for (settings.corrupt_from = 1; settings.corrupt_from < 400; settings.corrupt_from += 17) {
    emulator::reset(settings);
    EXPECT_EQ(hk_label_sample(Labeller(box, {{"backend", "cuda"}}).get(), 1, 0, 0.3, nullptr, 0),
              HK_MISMATCH)
        << "download " << settings.corrupt_from;
    EXPECT_TRUE(mentions(hk_last_error(), "hkperc verify --shape"));
  }
}

TEST_F(Device, EachIsCheckedOnceInAProcess) {
  emulator::Settings settings = emulator::unseen_devices();
  settings.processors = 108;
  for (const bool first : {true, false}) {
    emulator::reset(settings);
    EXPECT_EQ(first_failure({{"backend", "cuda"}}), "");
    EXPECT_EQ(emulator::counts().launches > 100, first);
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

TEST_F(Device, AutoLeavesAnUnusableOneForTheNextOrTheCpu) {
  const Labelling expected = flood_fill(box, occupancy(box, 1, 0, 0.3));
  std::vector<emulator::Settings> faults(4);
  std::generate(faults.begin(), faults.end(), emulator::unseen_devices);
  faults[0].busy = faults[1].no_image = faults[2].memory = faults[3].busy = 1;
  faults[3].devices = 2;
  const char *reasons[] = {"busy", "kernel image", "of device memory"};
  for (size_t i = 0; i < faults.size(); i++) {
    emulator::reset(faults[i]);
    EXPECT_TRUE(same(Labeller(box, {}).sample(1, 0, 0.3), expected));
    if (faults[i].devices == 1)
      EXPECT_TRUE(mentions(first_failure({{"backend", "cuda"}}), reasons[i]));
    else
      EXPECT_EQ(emulator::counts().contexts, 2U);
  }
}

TEST_F(Device, AutoLeavesOnlyTheLatticesThatDoNotFitToTheCpu) {
  const Labeller automatic(box, {});
  automatic.sample(1, 0, 0);
  emulator::Settings settings;
  for (settings.memory = 20 << 10; settings.memory < 1 << 30; settings.memory <<= 10) {
    const double p = settings.memory < 1 << 20 ? 0.3 : 0.31;
    emulator::reset(settings);
    EXPECT_TRUE(same(automatic.sample(1, 0, p), flood_fill(box, occupancy(box, 1, 0, p))));
    EXPECT_EQ(emulator::counts().launches > 0, settings.memory > 1 << 20);
  }
}

TEST_F(Device, WhereNoFloodFitsAutoLabelsAndInvadeRefuses) {
  const Box flat = {{3, 40, 64}};
  const std::vector<double> grid = {0.1, 0.15, 0.9};
  const Labeller automatic(flat, {{"backend", "cuda"}}),
      invading(flat, {{"backend", "cuda"}, {"method", "invade"}});
  const std::vector<uint64_t> expected = Labeller(flat).sweep(1, 0, 8, grid);
  automatic.sweep(1, 0, 1, {0});
  EXPECT_EQ(invading.sweep(1, 0, 8, grid), expected);
  invading.sweep(1, 0, 1, {0});
  emulator::Settings settings;
  settings.largest_block = 30 << 10;
  emulator::reset(settings);
  EXPECT_EQ(automatic.sweep(1, 0, 8, grid), expected);
  std::vector<uint64_t> spanning(grid.size());
  EXPECT_EQ(hk_sweep(invading.get(), 1, 0, 8, grid.data(), grid.size(), spanning.data()),
            HK_NO_MEMORY);
  EXPECT_TRUE(mentions(hk_last_error(), "--method label"));
}

TEST_F(Device, AutoTimesBothMethodsOnceThereAreEnoughSamples) {
  emulator::Settings settings;
  settings.ptx = HK_KERNELS_PTX;
  const Labeller automatic({{12, 12, 12}}, {{"backend", "cuda"}});
  automatic.sweep(1, 0, 1, {0});
  emulator::reset(settings);
  automatic.sweep(1, 0, 2, {0.3, 0.32});
  EXPECT_EQ(emulator::counts().interpreted.count("hk_invade"), 0U);
  emulator::reset(settings);
  automatic.sweep(1, 0, 400, {0.3, 0.33});
  EXPECT_EQ(emulator::counts().interpreted.count("hk_invade"), 1U);
  EXPECT_EQ(emulator::counts().interpreted.count("hk_fill"), 1U);
}

TEST_F(Device, TheCallerKeepsItsOwnOrNone) {
  void *function;
  ASSERT_EQ(cudaGetDriverEntryPointByVersion("cuCtxGetCurrent", &function, 4000, 0), cudaSuccess);
  const auto context = [function] {
    CUcontext current;
    reinterpret_cast<PFN_cuCtxGetCurrent_v4000>(function)(&current);
    return current;
  };
  emulator::Settings settings;
  settings.devices = 2;
  for (const bool chosen : {false, true}) {
    emulator::reset(settings);
    ASSERT_EQ(chosen ? cudaSetDevice(1) : cudaSuccess, cudaSuccess);
    CUcontext before = context();
    Labeller({{5, 5}}, {{"backend", "cuda"}}).sample(1, 0, 0.5);
    EXPECT_EQ(context(), before);
    EXPECT_EQ(emulator::counts().contexts, chosen ? 3U : 1U);
  }
}

TEST_F(Device, MigInstancesOfOneGpuAreToldApart) {
  emulator::Settings settings;
  settings.devices = 2;
  settings.mig = 1;
  emulator::reset(settings);
  hk_gpu gpus[HK_MAX_GPUS];
  int count;
  ASSERT_OK(hk_gpu_list(gpus, &count));
  EXPECT_NE(std::memcmp(gpus[0].uuid, gpus[1].uuid, sizeof gpus[0].uuid), 0);
}

TEST_F(Device, SmallLatticesShareLaunchesAndSlicesNeedNoRoundTrip) {
  const Labeller small({{24, 24}}, {{"backend", "cuda"}, {"method", "label"}, {"slab-depth", "1"}});
  small.sweep(1, 0, 1, {0.9});
  emulator::reset({});
  EXPECT_EQ(small.sweep(1, 0, 100, {0.9})[0], 100U);
  EXPECT_LE(emulator::counts().launches, 7U * 24 + 2);
  EXPECT_LE(emulator::counts().waits, 7U);
}

} // namespace
