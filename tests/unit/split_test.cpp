// One lattice in segments, against the flood fill. Every worker gets a segment, and most boxes are
// so short that some segments are shorter than a link's reach.
#include <algorithm>

#include "engine_fixture.h"

namespace {

class Split : public Engine {
protected:
  // Where there are GPUs, they work beside CPU threads, or alone.
  static Options among(uint64_t workers, Random &random, Options chosen = {}) {
    chosen.merge(options(random.below(4), "label", std::min(workers, 1 + random.below(4))));
    chosen["split"] = "lattice";
    chosen["threads"] = std::to_string(workers);
    if (on_gpu())
      chosen["backend"] = "auto";
    return chosen;
  }
};
FOR_ALL_ENGINES(Split);

TEST_P(Split, SamplesHaveTheSameStatisticsSizesAndLabels) {
  Random random(151);
  for (int i = 0; i < cases(280); i++) {
    const Box box = random.box(3000);
    const double p = random.p(box);
    const Labelling expected = flood_fill(box, occupancy(box, 5, i, p));
    const Labeller labeller(box, among(1 + i % 7, random));
    EXPECT_TRUE(same(labeller.sample(5, i, p), expected)) << box << ", case " << i;
    ASSERT_OK(hk_label_sample(labeller.get(), 5, i, p, nullptr, 0));
    EXPECT_EQ(labeller.figures(), expected.figures) << box << ", case " << i;
  }
}

TEST_P(Split, SweepsCountTheSameSamples) {
  Random random(152);
  for (int i = 0; i < cases(280); i++) {
    const Box box = random.box(3000);
    std::vector<double> grid = {random.p(box), random.p(box), random.p(box)};
    std::sort(grid.begin(), grid.end());
    grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
    std::vector<uint64_t> expected(grid.size());
    for (uint64_t sample = 0; sample < 2; sample++)
      for (size_t point = 0; point < grid.size(); point++)
        expected[point] +=
            flood_fill(box, occupancy(box, i, sample, grid[point])).figures.crossing() > 0;
    EXPECT_EQ(Labeller(box, among(1 + i % 7, random)).sweep(i, 0, 2, grid), expected)
        << box << ", case " << i;
  }
}

TEST_P(Split, VolumesHaveTheSameStatisticsUnderEachOption) {
  Random random(153);
  const std::vector<Options> questions = {{},
                                          {{"min-size", "3"}},
                                          {{"keep", "largest"}},
                                          {{"keep", "largest:4"}, {"min-size", "2"}},
                                          {{"keep", "spanning"}},
                                          {{"phases", "on"}},
                                          {{"phases", "on"}, {"keep", "largest:3"}},
                                          {{"wrap", "0"}},
                                          {{"wrap", "1"}, {"keep", "spanning"}}};
  for (int i = 0; i < cases(378); i++) {
    Box box = random.box_of_sites(3000);
    Options question = questions[i % questions.size()];
    question["table"] = "on";
    box.boundary = question.count("wrap") ? "open" : box.boundary;
    Sites sites = occupancy(box, 3, i, random.p(box));
    for (uint8_t &site : sites)
      site *= 1 + (random.below(4) == 0);
    Options alone = question;
    alone["backend"] = "cpu";
    const Labeller whole(box, alone), split(box, among(1 + i % 7, random, question));
    const Labelling expected = whole.array(sites);
    ASSERT_TRUE(same(split.array(sites), expected)) << box << ", case " << i;
    for (const char *heading : {"size", "min_0", "max_1", "centre_0"}) {
      std::vector<double> found(expected.figures.clusters), wanted(found.size());
      ASSERT_OK(hk_get_column(split.get(), heading, found.data()));
      ASSERT_OK(hk_get_column(whole.get(), heading, wanted.data()));
      EXPECT_EQ(found, wanted) << box << heading;
    }
    ASSERT_OK(hk_labeller_set(split.get(), "table", "off"));
    ASSERT_OK(hk_label_array(split.get(), sites.data(), nullptr, 0));
    EXPECT_EQ(split.figures(), expected.figures) << box << ", case " << i;
    for (int axis = 0; axis < static_cast<int>(box.shape.size()); axis++)
      EXPECT_EQ(hk_get_connected(split.get(), axis), hk_get_connected(whole.get(), axis)) << box;
  }
}

// A GPU's nodes end with their word, and a CPU's do not.
TEST_P(Split, LongRunsAreListedAlikeByNeighbours) {
  Random random(155);
  for (const char *boundary : {"open", "cylinder", "torus"}) {
    const Box box = {{9, 2, 97}, "NN", boundary};
    const Sites sites = occupancy(box, 1, 0, 0.7);
    EXPECT_TRUE(same(Labeller(box, among(7, random)).array(sites), flood_fill(box, sites))) << box;
  }
}

// Each segment sees only its columns; that they are one cluster shows at the last join.
TEST_P(Split, ASnakeThroughAllSegmentsIsOneCluster) {
  Random random(154);
  for (const char *boundary : {"open", "cylinder", "torus"})
    for (uint64_t workers = 1; workers <= 7; workers++) {
      const Box box = {{15, 71}, "NN", boundary};
      Sites sites(box.sites());
      for (uint64_t row = 0; row < 15; row++)
        for (uint64_t x = 0; x < 69; x++)
          sites[row * 71 + x] = x % 2 == 0 || row == (x % 4 == 1 ? 14 : 0);
      const Labelling found = Labeller(box, among(workers, random)).array(sites);
      EXPECT_EQ(found.figures.clusters, 1U);
      EXPECT_TRUE(same(found, flood_fill(box, sites))) << box << workers;
    }
}

} // namespace
