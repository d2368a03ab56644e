#include "harness.h"
#include "shim.h"

namespace {

const double location = 0.033, width = 1e-4;

std::vector<double> normal_values() {
  std::vector<double> values(32);
  for (size_t i = 0; i < values.size(); i++)
    values[i] = location + width * shim_probit((static_cast<double>(i) + 0.5) / 32);
  return values;
}

void expect_a_fitting_grid(const std::vector<double> &values, double guess, double guessed_width) {
  shim_range grid = {};
  ASSERT_OK(shim_pilot_run(values.data(), values.size(), guess, guessed_width, &grid));
  EXPECT_LT(grid.low, values[1]);
  EXPECT_GT(grid.high, values[values.size() - 2]);
  EXPECT_LT((grid.high - grid.low) / static_cast<double>(grid.points - 1), width);
}

TEST(PilotRun, FindsTheCurveFromAnyGuess) {
  expect_a_fitting_grid(normal_values(), location, width);
  expect_a_fitting_grid(normal_values(), 0.5, 0.12);
  expect_a_fitting_grid(normal_values(), location + 30 * width, width);
  expect_a_fitting_grid(normal_values(), location, width / 20);
}

TEST(PilotRun, ReachesFurtherNotCoarserForTwoSamplesFarInTheTail) {
  for (const double widths : {6, 9, 25}) {
    std::vector<double> values = normal_values();
    values[0] = values[1] = location - widths * width;
    expect_a_fitting_grid(values, location, width);
    values = normal_values();
    values[30] = values[31] = location + widths * width;
    expect_a_fitting_grid(values, location, width);
  }
}

TEST(PilotRun, GivesUpWhereSamplesNeverSpan) {
  const std::vector<double> values(32, 2.0);
  shim_range grid = {};
  EXPECT_EQ(shim_pilot_run(values.data(), values.size(), 0.5, 0.12, &grid), HK_FAILED);
  EXPECT_TRUE(mentions(hk_last_error(), "does not rise"));
}

} // namespace
