// What winds and what does not, on every labelling engine.
#include "engine_fixture.h"

namespace {

using Counts = std::vector<uint64_t>;
using Drawing = std::vector<std::string>;

class Torus : public Engine {
protected:
  // The clusters; then those that wind along axis 0, along axis 1, along either and along both.
  static void expect_windings(const Drawing &rows, const std::string &neighbours,
                              const Counts &expected) {
    const Box box = {{rows.size(), rows[0].size()}, neighbours, "torus"};
    Sites sites;
    for (const std::string &row : rows)
      for (const char site : row)
        sites.push_back(site == '#');
    for (const uint64_t depth : {0, 1, 2}) {
      const Statistics found = Labeller(box, options(depth)).array(sites).figures;
      Counts counts = found.wrapping;
      counts.insert(counts.begin(), found.clusters);
      EXPECT_EQ(counts, expected) << "slabs of " << depth;
    }
  }

  static uint64_t winding_configurations(uint64_t side, int axis) {
    const Labeller labeller({{side, side}, "NN", "torus"}, options());
    Sites sites(side * side);
    uint64_t winding = 0;
    for (uint64_t configuration = 0; configuration < uint64_t{1} << sites.size(); configuration++) {
      for (size_t site = 0; site < sites.size(); site++)
        sites[site] = configuration >> site & 1;
      EXPECT_EQ(hk_label_array(labeller.get(), sites.data(), nullptr, 0), HK_OK);
      winding += hk_get_wrapping(labeller.get(), axis) > 0;
    }
    return winding;
  }
};

// From the data of arXiv:2204.01517.
TEST_P(Torus, CountsWindingConfigurationsExactly) {
  EXPECT_EQ(winding_configurations(3, 0), 175U);
  EXPECT_EQ(winding_configurations(3, 1), 175U);
#ifndef HK_EMULATED // a million launches
  EXPECT_EQ(winding_configurations(4, 0), 19571U);
#endif
}

// A minute on a core; a labeller that misses spirals gets ten fewer.
TEST_P(Torus, DISABLED_CountsThoseOfSideFive) {
  EXPECT_EQ(winding_configurations(5, 0), 8853301U);
}

TEST_P(Torus, ASpiralWindsAlongBothAxes) {
  // It closes only after two turns along axis 0.
  expect_windings({"##....##....", //
                   ".##....##...", //
                   "..##....##..", //
                   "...##....##.", //
                   "....##....##", //
                   "#....##....#"},
                  "NN", {1, 1, 1, 1, 1});
}

TEST_P(Torus, TouchingBothFacesIsNoWinding) {
  expect_windings({"#....", //
                   "#....", //
                   "###..", //
                   "..#..", //
                   "..#.."},
                  "NN", {1, 0, 0, 0, 0});
}

TEST_P(Torus, CrossingTheSeamAndComingBackIsNoWinding) {
  expect_windings({".#.#.", //
                   ".###.", //
                   ".....", //
                   ".###.", //
                   ".#.#."},
                  "NN", {1, 0, 0, 0, 0});
  expect_windings({".....", //
                   "##.##", //
                   ".#.#.", //
                   "##.##"},
                  "NN", {1, 0, 0, 0, 0});
}

TEST_P(Torus, ALinkThroughACornerTurnsAlongBothAxes) {
  expect_windings({"#..", "...", "..#"}, "moore", {1, 0, 0, 0, 0});
  expect_windings({"#..", ".#.", "..#"}, "moore", {1, 1, 1, 1, 1});
  expect_windings({"..#", ".#.", "#.."}, "moore", {1, 1, 1, 1, 1});
  expect_windings({"..#", ".#.", "#.."}, "triangular", {3, 0, 0, 0, 0});
}

TEST_P(Torus, EveryOffsetIsALinkAlsoWithSidesOfOneAndTwo) {
  expect_windings({"#"}, "NN", {1, 1, 1, 1, 1});
  expect_windings({"#.."}, "NN", {1, 1, 0, 1, 0});
  expect_windings({"##", ".."}, "NN", {1, 0, 1, 1, 0});
  expect_windings({"#.", ".."}, "NN", {1, 0, 0, 0, 0});
  expect_windings({"#.", ".."}, "3NN", {1, 1, 1, 1, 1});
}

// Each column is a ring. With one bond closed it is still one cluster, whose ends meet at that
// bond.
TEST_P(Torus, AClosedBondAcrossTheSeamIsNoWinding) {
  const Box box = {{4, 1}, "", "torus", "bond", {{1, 0}}};
  const Labeller labeller(box, options(1));
  int only_the_seam_closed = 0;
  for (uint64_t sample = 0; sample < 40; sample++) {
    const Sites open = occupancy(box, 1, sample, 0.75);
    const Statistics found = labeller.sample(1, sample, 0.75).figures;
    EXPECT_EQ(found.wrapping[0], open == Sites({1, 1, 1, 1}));
    if (open != Sites({1, 1, 1, 0}))
      continue;
    EXPECT_EQ(found.clusters, 1U);
    only_the_seam_closed++;
  }
  EXPECT_GT(only_the_seam_closed, 0);
}

TEST_P(Torus, ALongOneFitsTheMemoryOfAShortOne) {
  const Box box = {{static_cast<uint64_t>(cases(4000)), 8, 8}, "NN", "torus"};
  Options capped = options(4);
  capped["memory"] = on_gpu() ? "100K" : "600K";
  const Labeller labeller(box, capped);
  ASSERT_OK(hk_label_sample(labeller.get(), 1, 0, 0.25, nullptr, 0));
  EXPECT_EQ(labeller.figures(), flood_fill(box, occupancy(box, 1, 0, 0.25)).figures);
}

FOR_ALL_ENGINES(Torus);

} // namespace
