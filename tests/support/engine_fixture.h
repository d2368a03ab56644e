// For tests of every labelling engine. "cuda" is the real GPU in one test program and the emulator
// in the other.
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
    return GetParam() == "cuda";
  }
  // The emulator is slow, and more so under the sanitizers.
  static int cases(int on_cpu) {
#ifdef HK_EMULATED
    return on_cpu / SLOWDOWN;
#else
    return on_cpu;
#endif
  }

  // Each call also starts another schedule of the emulator's threads.
  static Options options(uint64_t slab_depth = 0) {
    Options chosen = {{"backend", on_gpu() ? "cuda" : "cpu"},
                      {"simd", on_gpu() ? "auto" : GetParam()},
                      {"method", "label"}};
    if (slab_depth > 0)
      chosen["slab-depth"] = std::to_string(slab_depth);
#ifdef HK_EMULATED
    static emulator::Settings settings;
    settings.schedule++;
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
