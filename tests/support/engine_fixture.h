// For tests of every labelling engine. "cuda" is the real GPU in one test program and the emulator
// in the other, where "ptx" is the interpreter.
#pragma once

#include "harness.h"

#ifdef HK_EMULATED
#include "emulator.h"
#endif

class Engine : public testing::TestWithParam<std::string> {
protected:
  void SetUp() override {
    const std::string reason = obstacle(options());
    if (!reason.empty())
      GTEST_SKIP() << reason;
  }

  static bool on_gpu() {
    return GetParam() == "cuda" || GetParam() == "ptx";
  }
  // The emulator is slow, and so are the sanitizers.
  static int cases(int on_cpu) {
    return on_cpu / SLOWDOWN;
  }

  // Each call also starts another schedule of the emulator's threads.
  static Options options(uint64_t slab_depth = 0, const char *method = "label",
                         [[maybe_unused]] uint64_t emulated_devices = 1) {
    Options chosen = {{"backend", on_gpu() ? "cuda" : "cpu"},
                      {"simd", on_gpu() ? "auto" : GetParam()},
                      {"method", method}};
    if (slab_depth > 0)
      chosen["slab-depth"] = std::to_string(slab_depth);
#ifdef HK_EMULATED
    static emulator::Settings settings;
    settings.schedule++;
    settings.devices = emulated_devices;
    settings.ptx = GetParam() == "ptx" ? HK_KERNELS_PTX : "";
    emulator::reset(settings);
#endif
    return chosen;
  }

  static void expect_flood_fill(const Box &box, const Sites &sites,
                                const std::vector<uint64_t> &depths) {
    const Labelling expected = flood_fill(box, sites);
    for (const uint64_t depth : depths)
      EXPECT_TRUE(same(Labeller(box, options(depth)).array(sites), expected))
          << box << ", slabs of " << depth;
  }
};

#ifdef HK_EMULATED
#define ENGINES "cuda", "ptx"
#else
#define ENGINES "portable", "avx2", "avx512", "cuda"
#endif
#define FOR_ALL_ENGINES(suite)                                                                     \
  INSTANTIATE_TEST_SUITE_P(                                                                        \
      All, suite, testing::Values(ENGINES),                                                        \
      [](const testing::TestParamInfo<std::string> &engine) { return engine.param; })
