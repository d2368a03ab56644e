#include <cmath>
#include <sstream>

#include "harness.h"
#include "shim.h"

namespace {

TEST(Statistics, WilsonIntervalHasTheTextbookValues) {
  double low = 0, high = 0;
  shim_wilson(12, 100, &low, &high);
  EXPECT_NEAR(low, 0.069994, 1e-6);
  EXPECT_NEAR(high, 0.198121, 1e-6);
  shim_wilson(0, 10, &low, &high);
  EXPECT_EQ(low, 0);
  EXPECT_NEAR(high, 0.277533, 1e-6);
}

TEST(Statistics, ProbitInvertsTheNormalDistribution) {
  for (int tenths = -60; tenths <= 50; tenths++)
    EXPECT_NEAR(shim_probit(std::erfc(-tenths / 10.0 / std::sqrt(2)) / 2), tenths / 10.0, 1e-8);
}

TEST(Statistics, ChiSquaredTailsMatchTheTables) {
  EXPECT_NEAR(shim_chi2_tail(3.841, 1), 0.05, 1e-4);
  EXPECT_NEAR(shim_chi2_tail(5.991, 2), 0.05, 1e-4);
  EXPECT_NEAR(shim_chi2_tail(18.475, 7), 0.01, 1e-4);
  EXPECT_NEAR(shim_chi2_tail(9.342, 10), 0.5, 1e-4);
}

TEST(Statistics, BinomialDrawsHaveTheRightMeanAndVariance) {
  uint64_t random = 1;
  for (const auto &[trials, chance] :
       std::vector<std::pair<double, double>>{{10, 0.3}, {1e6, 1e-6}, {5000, 0.9}, {40, 0.99}}) {
    double sum = 0, squares = 0;
    const double draws = 20000, variance = trials * chance * (1 - chance);
    for (int i = 0; i < draws; i++) {
      const double gap = shim_binomial(&random, trials, chance) - trials * chance;
      sum += gap;
      squares += gap * gap;
    }
    EXPECT_NEAR(sum / draws, 0, 4 * std::sqrt(variance / draws));
    EXPECT_NEAR(squares / draws / variance, 1, 0.06);
  }
}

// A made-up 4D lattice type whose critical values are normal, so its threshold is known exactly.
struct Model {
  std::vector<int> sizes = {12, 18, 27, 40, 60};
  double p_c = 0.25, correction = 0, low = 0.2, step = 0.0005;
  int points = 200, samples = 2000;

  shim_estimates estimate(Random &random) const {
    std::ostringstream file;
    file << "dim,neighbours,boundary,L,seed,first_sample,samples,p,spanning\n";
    for (const int size : sizes) {
      std::vector<double> values(samples);
      for (double &value : values)
        value = p_c + 0.5 * std::pow(size, -1.461) *
                          (0.5 + correction / size + shim_probit(random.uniform()));
      std::sort(values.begin(), values.end());
      for (int point = 0; point < points; point++)
        file << "4,NN,open," << size << ",1,0," << samples << ',' << low + point * step << ','
             << std::lower_bound(values.begin(), values.end(), low + point * step) - values.begin()
             << '\n';
    }
    shim_estimates found = {};
    EXPECT_EQ(shim_estimate(file.str().c_str(), &found), HK_OK) << hk_last_error();
    return found;
  }
};

TEST(Estimate, LambdaHasItsLocalMinimumWhereTheCurvesCross) {
  Random random(9);
  Model model;
  model.samples = 20000;
  model.points = 400; // far enough for every W to reach 1, and lambda 0
  const shim_estimates found = model.estimate(random);
  EXPECT_DOUBLE_EQ(found.lambda, 0.25);
  EXPECT_NEAR(found.lambda_error, 2 * 0.0005 / std::sqrt(3), 1e-12);
}

// The points of a curve are strongly correlated; taking them as independent would fail this.
TEST(Estimate, TheStatisticalErrorIsTheScatterOfRepeatedRuns) {
  Random random(10);
  Model model;
  model.samples = 500;
  const int runs = 30;
  double squares = 0, stated = 0;
  for (int run = 0; run < runs; run++) {
    const shim_estimates found = model.estimate(random);
    squares += std::pow(found.scaling - model.p_c, 2) / runs;
    stated += found.statistical / runs;
    EXPECT_NEAR(found.error, std::hypot(found.statistical, found.systematic), 1e-12);
  }
  EXPECT_NEAR(std::sqrt(squares) / stated, 1, 0.35);
}

TEST(Estimate, StrongCorrectionsStayWithinTheError) {
  Random random(11);
  Model model;
  model.samples = 100000;
  model.correction = 3;
  const shim_estimates found = model.estimate(random);
  EXPECT_NEAR(found.scaling, model.p_c, 3 * found.error);
  EXPECT_LT(found.error, 1e-4);
}

TEST(Estimate, TooFewSizesGiveNothingOrAWarning) {
  Random random(12);
  Model model;
  model.sizes = {20};
  EXPECT_TRUE(std::isnan(model.estimate(random).lambda));
  model.sizes = {20, 40};
  EXPECT_FALSE(std::isnan(model.estimate(random).lambda));
  EXPECT_TRUE(std::isnan(model.estimate(random).scaling));
  model.sizes = {20, 30, 40};
  EXPECT_TRUE(model.estimate(random).warned);
}

TEST(Estimate, ARangeThatMissesTheThresholdGivesNothingOrAWarning) {
  Random random(13);
  Model model;
  model.points = 40;
  for (const double low : {0.1, 0.228, 0.251, 0.4}) {
    model.low = low;
    const shim_estimates found = model.estimate(random);
    EXPECT_TRUE(std::isnan(found.lambda)) << low;
    EXPECT_TRUE(std::isnan(found.scaling) || found.warned) << low;
  }
}

} // namespace
