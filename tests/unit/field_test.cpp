#include "harness.h"
#include "shim.h"

namespace {

shim_draw any_draw(Random &random) {
  return {random.bits(), random.below(uint64_t{1} << 40), 1 + random.below(uint64_t{1} << 32),
          static_cast<uint32_t>(1 + random.below(0xffffff))};
}

uint32_t expected_value(const shim_draw &draw, uint64_t site) {
  return random123_value(draw.seed, draw.length, draw.sample, site);
}

TEST(Field, HasTheKnownValues) {
  for (const Row &row : known_answers("field.csv")) {
    const shim_draw draw = {std::stoull(row.at("seed")), std::stoull(row.at("sample")), 0,
                            static_cast<uint32_t>(std::stoul(row.at("length")))};
    EXPECT_EQ(shim_field_value(draw, std::stoull(row.at("site"))), std::stoull(row.at("value")));
  }
}

TEST(Field, EqualsRandom123) {
  Random random(6);
  for (int round = 0; round < 10000; round++) {
    const shim_draw draw = any_draw(random);
    const uint64_t site = random.bits() >> (2 + random.below(60));
    ASSERT_EQ(shim_field_value(draw, site), expected_value(draw, site));
  }
}

class FieldKernels : public testing::TestWithParam<const char *> {
  void SetUp() override {
    const std::string reason = obstacle({{"backend", "cpu"}, {"simd", GetParam()}});
    if (!reason.empty())
      GTEST_SKIP() << reason;
  }
};

TEST_P(FieldKernels, FillEqualsRandom123AcrossTheCountersCarry) {
  Random random(7);
  for (const uint64_t first : {uint64_t{0}, (uint64_t{1} << 32) - 256, (uint64_t{1} << 34) - 256,
                               (uint64_t{5} << 50) - 128})
    for (int round = 0; round < 20; round++) {
      shim_draw draw = any_draw(random);
      // Exactly at a site's value, just above it, and full.
      const uint64_t cuts[] = {expected_value(draw, first + 77),
                               expected_value(draw, first + 77) + uint64_t{1}, uint64_t{1} << 32,
                               draw.cut};
      draw.cut = cuts[round % 4];
      uint64_t bits[10];
      ASSERT_OK(shim_fill(GetParam(), draw, first, 5, bits));
      for (uint64_t site = 0; site < 640; site++)
        ASSERT_EQ(bits[site / 64] >> site % 64 & 1, expected_value(draw, first + site) < draw.cut)
            << first + site;
    }
}

TEST_P(FieldKernels, ProbeEqualsRandom123Anywhere) {
  Random random(8);
  for (int round = 0; round < 100; round++) {
    const shim_draw draw = any_draw(random);
    uint64_t blocks[32], bits[2];
    uint32_t values[128];
    for (uint64_t &block : blocks)
      block = random.bits() >> (4 + random.below(58));
    ASSERT_OK(shim_probe(GetParam(), draw, blocks, bits, values));
    for (size_t i = 0; i < 128; i++) {
      ASSERT_EQ(values[i], expected_value(draw, 4 * blocks[i / 4] + i % 4));
      ASSERT_EQ(bits[i / 64] >> i % 64 & 1, values[i] < draw.cut);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(All, FieldKernels, testing::Values("portable", "avx2", "avx512"),
                         [](const testing::TestParamInfo<const char *> &simd) {
                           return simd.param;
                         });

} // namespace
