// The growth engine on every instruction set, and the estimate from its sums.
#include <cmath>

#include "harness.h"
#include "shim.h"

namespace {

using std::to_string;

class Growth : public testing::TestWithParam<std::string> {
protected:
  void SetUp() override {
    const std::string reason = obstacle({{"simd", GetParam()}, {"backend", "cpu"}});
    if (!reason.empty())
      GTEST_SKIP() << reason;
  }

  static std::vector<Row> grown(Options options) {
    options["simd"] = GetParam();
    return rows_of(Job("grow", options).run().csv());
  }

  static void expect_the_oracles_sums(const Box &box, uint64_t seed, uint64_t first, int samples,
                                      int last) {
    Options options = {{"dim", to_string(box.shape.size())},
                       {"seed", to_string(seed)},
                       {"first-sample", to_string(first)},
                       {"n", to_string(samples)},
                       {"mass", "2^" + to_string(last)}};
    options.merge(box.links());
    options.erase("boundary");
    const std::vector<Row> rows = grown(options);
    std::vector<std::map<std::string, int64_t>> sums(last + 1);
    for (int i = 0; i < samples; i++) {
      const std::vector<int64_t> tested = grow(box, seed, first + i, last);
      const auto gain = [&](int stage) {
        return stage < 0 ? 0 : tested[stage] - (stage > 0 ? 2 * tested[stage - 1] : 0);
      };
      for (int stage = 0; stage <= last; stage++) {
        sums[stage]["tested"] += tested[stage];
        for (int lag = 0; lag <= 32; lag++)
          sums[stage]["product_" + to_string(lag)] += gain(stage) * gain(stage - lag);
      }
    }
    ASSERT_EQ(rows.size(), sums.size());
    for (int stage = 0; stage <= last; stage++)
      for (const auto &[column, sum] : sums[stage])
        ASSERT_EQ(rows[stage].at(column), to_string(sum))
            << column << " at stage " << stage << " of " << box;
  }
};

TEST_P(Growth, GivesTheKnownAnswers) {
  const std::vector<Row> known = known_answers("growth.csv");
  ASSERT_EQ(known.size(), 112U);
  for (const Row &row : known)
    EXPECT_EQ(grown({{"dim", row.at("dim")},
                     {"neighbours", row.at("neighbours")},
                     {"model", row.at("model")},
                     {"seed", row.at("seed")},
                     {"first-sample", row.at("sample")},
                     {"n", "1"},
                     {"mass", row.at("mass")}})
                  .back()
                  .at("tested"),
              row.at("tested"));
}

TEST_P(Growth, RandomNeighbourhoodsGiveTheOraclesSums) {
  Random random(21);
  for (int round = 0; round < 80; round++) {
    const Box box = random.box(1000);
    const double most = box.offsets.empty() ? 20000 : 500; // a line in 6D has 256 sites or more
    const int last = std::ilogb(most / static_cast<double>(coordination_number(box)));
    const uint64_t seed = random.bits();
    expect_the_oracles_sums(box, seed, random.below(uint64_t{1} << 39), 2, last);
  }
}

TEST_P(Growth, TheLargestNeighbourhoodOfEachDimensionFitsABatch) {
  for (size_t dim = 2; dim <= 6; dim++)
    for (const char *model : {"site", "bond"})
      expect_the_oracles_sums({std::vector<uint64_t>(dim, 1), "1,2,3,4,5,6,7,8,9", "open", model},
                              1, 0, 1, 4);
}

// Some in a hundred of these clusters lose a bet, and the large ones outgrow every first buffer.
TEST_P(Growth, AgreesWithThePlainImplementationOnManyAndOnLargeClusters) {
  for (const Options &lattice : std::vector<Options>{
           {{"dim", "5"}, {"mass", "1024"}, {"n", "300"}},
           {{"dim", "2"}, {"mass", "64"}, {"n", "3000"}},
           {{"dim", "6"}, {"mass", "2^16"}, {"n", "2"}},
           {{"dim", "3"}, {"mass", "2^18"}, {"n", "1"}},
           {{"offsets", "4,0,1 0,3,-1 1,1,1 0,0,2"}, {"mass", "2^14"}, {"n", "3"}}})
    for (const char *model : {"site", "bond"}) {
      Options options = lattice;
      options["verify-every"] = "1";
      options["model"] = model;
      EXPECT_EQ(grown(options).back().at("samples"), lattice.at("n"));
    }
}

TEST_P(Growth, ALineThatHasComeRoundIsAnError) {
  for (const char *model : {"site", "bond"}) {
    Options line = {{"offsets", "0,0,4,0,0,0"}, {"model", model}, {"n", "1"}, {"mass", "256"}};
    EXPECT_EQ(grown(line).back().at("tested"), "256");
    line["mass"] = "512";
    hk_results *results = nullptr;
    EXPECT_EQ(hk_job_run(Job("grow", line).get(), &results), HK_BAD_INPUT);
    EXPECT_TRUE(mentions(hk_last_error(), "at mass 256"));
  }
}

INSTANTIATE_TEST_SUITE_P(On, Growth, testing::Values("portable", "avx2", "avx512"),
                         [](const auto &info) { return info.param; });

TEST(GrowthMemory, WhatIsForeseenIsEnough) {
  for (int dim = 2; dim <= 6; dim++)
    for (const char *neighbours : {"NN", "9NN"})
      for (const int last : {4, 11, 14})
        EXPECT_EQ(shim_grow_as_foreseen(neighbours, dim, dim % 2 ? "bond" : "site", last, 3), HK_OK)
            << dim << "D " << neighbours << " at stage " << last;
}

// The masses of a cluster are strongly correlated; taking them as independent would fail this.
TEST(GrowthEstimate, TheErrorIsTheScatterOfRepeatedRunsAroundTheKnownValue) {
  const int runs = 60;
  double sum = 0, squares = 0;
  for (int run = 0; run < runs; run++) {
    const Results results =
        Job("grow", {{"dim", "3"}, {"mass", "8192"}, {"n", "24"}, {"seed", to_string(7000 + run)}})
            .run();
    const double error = results.estimate("growth.error"),
                 deviation = (results.estimate("p_c") - 0.3116077) / error;
    sum += deviation;
    squares += deviation * deviation;
    EXPECT_NEAR(
        std::hypot(results.estimate("growth.statistical"), results.estimate("growth.systematic")) /
            error,
        1, 1e-6);
  }
  EXPECT_NEAR(sum / runs, 0, 3 / std::sqrt(runs));
  EXPECT_NEAR(std::sqrt(squares / runs), 1, 0.3);
}

} // namespace
