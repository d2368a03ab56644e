// One suite for every labelling engine.
#include "engine_fixture.h"
#include "shim.h"

namespace {

TEST_P(Engine, GivesTheKnownClusterStatistics) {
  for (const char *file : {"clusters.csv", "torus-and-bonds.csv"})
    for (Row &row : known_answers(file)) {
      row.emplace("model", "site");
      Box box = {{}, row.at("neighbours"), row.at("boundary"), row.at("model")};
      for (const std::string &side : split(row.at("shape"), 'x'))
        box.shape.push_back(std::stoull(side));
      const Labeller labeller(box, options());
      ASSERT_OK(hk_label_sample(labeller.get(), std::stoull(row.at("seed")),
                                std::stoull(row.at("sample")), std::stod(row.at("p")), nullptr, 0));
      const Statistics found = labeller.figures();
      const std::map<std::string, uint64_t> columns = {
          {"occupied", found.occupied},
          {"clusters", found.clusters},
          {"largest", found.largest},
          {"sum_squares", found.sum_squares},
          {"spanning", found.crossing()},
          {"wrapping_any", hk_get(labeller.get(), HK_WRAPPING_ANY)},
          {"wrapping_all", hk_get(labeller.get(), HK_WRAPPING_ALL)}};
      for (const auto &[column, value] : columns)
        EXPECT_EQ(value, std::stoull("0" + row[column])) << column << " of " << box;
    }
}

TEST_P(Engine, GivesTheKnownCriticalValues) {
  for (const Row &row : known_answers("critical-values.csv")) {
    const Box box = cube_of(row);
    const uint64_t seed = std::stoull(row.at("seed")), sample = std::stoull(row.at("sample"));
    const double value = std::stod(row.at("critical_value"));
    EXPECT_EQ(
        Labeller(box, options()).sweep(seed, sample, 1, {value * 0x1p-32, (value + 1) * 0x1p-32}),
        (std::vector<uint64_t>{0, 1}))
        << box;
  }
}

// Every configuration of a small rectangle, side by side with an empty column between them.
uint64_t spanning_configurations(uint64_t length, uint64_t width, const Options &options) {
  const uint64_t count = uint64_t{1} << (length * width), row = count * (width + 1);
  Sites sites(length * row);
  for (uint64_t configuration = 0; configuration < count; configuration++)
    for (uint64_t site = 0; site < length * width; site++)
      sites[site / width * row + configuration * (width + 1) + site % width] =
          configuration >> site & 1;
  const std::vector<uint32_t> labels = Labeller({{length, row}}, options).array(sites).labels;
  uint64_t spanning = 0;
  for (uint64_t start = 0; start < row; start += width + 1) {
    bool spans = false;
    for (uint64_t top = start; top < start + width; top++)
      for (uint64_t bottom = start; bottom < start + width; bottom++)
        spans |= labels[top] != 0 && labels[top] == labels[(length - 1) * row + bottom];
    spanning += spans;
  }
  return spanning;
}

// OEIS A365988 and A359576.
TEST_P(Engine, CountsSpanningConfigurationsExactly) {
  EXPECT_EQ(spanning_configurations(2, 2, options()), 7U);
  EXPECT_EQ(spanning_configurations(3, 3, options(1)), 197U);
  EXPECT_EQ(spanning_configurations(3, 4, options(2)), 1985U);
  EXPECT_EQ(spanning_configurations(4, 3, options()), 1041U);
  EXPECT_EQ(spanning_configurations(4, 4, options(1)), 22193U);
#ifndef HK_EMULATED // 25 million sites
  EXPECT_EQ(spanning_configurations(4, 5, options()), 433809U);
#endif
}

TEST_P(Engine, LabelsSamplesAsFloodFillDoes) {
  Random random(1);
  for (int round = 0; round < cases(800); round++) {
    const Box box = random.box(round % 10 == 0 ? 60000 : 5000);
    const uint64_t seed = random.bits(), sample = random.below(uint64_t{1} << 40),
                   depth = random.below(box.shape[0] + 1);
    const double p = coordination_number(box) * box.sites() > 3000000 ? 0.01 : random.p(box);
    ASSERT_TRUE(same(Labeller(box, options(depth)).sample(seed, sample, p),
                     flood_fill(box, occupancy(box, seed, sample, p))))
        << box << ", p = " << p << ", slabs of " << depth;
  }
}

// Only the program asks for no more than this, and then sites without a bond get no node.
TEST_P(Engine, BatchesOfSamplesHaveFloodFillsStatisticsAndSizes) {
  Random random(6);
  for (int round = 0; round < cases(320); round++) {
    const Box box = random.box(round % 10 == 0 ? 20000 : 1500);
    const double p = coordination_number(box) * box.sites() > 1000000 ? 0.01 : random.p(box);
    const uint64_t samples = 1 + random.below(3);
    Options chosen = options(random.below(4));
    chosen.merge(box.links());
    std::vector<const char *> words;
    for (const auto &[name, value] : chosen)
      words.insert(words.end(), {name.c_str(), value.c_str()});
    words.push_back(nullptr);
    shim_totals found, expected = {};
    ASSERT_OK(shim_count_clusters(static_cast<int>(box.shape.size()), box.shape.data(),
                                  words.data(), p, samples, true, &found));
    for (uint64_t sample = 0; sample < samples; sample++) {
      const Labelling one = flood_fill(box, occupancy(box, 1, sample, p));
      expected.occupied += one.figures.occupied;
      expected.clusters += one.figures.clusters;
      expected.largest += one.figures.largest;
      expected.sum_squares += one.figures.sum_squares;
      expected.crossing += one.figures.crossing();
      for (const auto &[size, count] : one.sizes)
        expected.sum_cubes += count * size * size * size;
    }
    const auto all = [](const shim_totals &t) {
      return std::tie(t.occupied, t.clusters, t.largest, t.sum_squares, t.crossing, t.sum_cubes);
    };
    ASSERT_EQ(all(found), all(expected)) << box << ", p = " << p;
  }
}

TEST_P(Engine, SweepsCountTheSamplesThatFloodFillFindsSpanning) {
  Random random(2);
  for (int round = 0; round < cases(160); round++) {
    const Box box = random.box(1500);
    const double top = std::max(random.p(box), 0.01);
    const std::vector<double> grid = {0, 0.4 * top, 0.6 * top, 0.8 * top, top};
    const uint64_t first = random.below(1000), samples = 1 + random.below(9);
    std::vector<uint64_t> expected(grid.size());
    for (uint64_t sample = first; sample < first + samples; sample++)
      for (size_t point = 0; point < grid.size(); point++)
        expected[point] +=
            flood_fill(box, occupancy(box, 7, sample, grid[point])).figures.crossing() > 0;
    ASSERT_EQ(Labeller(box, options(random.below(4))).sweep(7, first, samples, grid), expected)
        << box;
  }
}

// Few neighbours and a low p: where the CPU engine drops dead ends before it labels.
TEST_P(Engine, SparseLatticesSpanAtFloodFillsCriticalValue) {
  const Box boxes[] = {{{7, 9, 66}, "NN"},
                       {{6, 6, 6, 6}, "NN"},
                       {{5, 3, 4, 3, 4, 5}, "NN"},
                       {{7, 300}, "3NN"},
                       {{9, 8, 33}, "4NN"},
                       {{8, 7, 9}, "2NN"},
                       {{2, 5, 4}, "NN"},
                       {{5, 130}, "5NN+NN"},
                       {{7, 9, 66}, "NN", "open", "bond"},
                       {{6, 6, 6, 6}, "NN", "torus", "bond"},
                       {{9, 70}, "4NN+NN", "cylinder", "bond"},
                       {{12, 13}, "6NN+2NN", "torus", "bond"},
                       {{8, 7, 9}, "4NN+NN", "torus"}};
  for (int sample = 0; sample < cases(104); sample++) {
    const Box &box = boxes[sample % std::size(boxes)];
    double below = 0, above = 1;
    for (int step = 0; step < 16; step++) {
      const double p = (below + above) / 2;
      (flood_fill(box, occupancy(box, 3, sample, p)).figures.crossing() > 0 ? above : below) = p;
    }
    for (const uint64_t depth : {0, 1, 2, 3})
      ASSERT_EQ(Labeller(box, options(depth)).sweep(3, sample, 1, {below, above}),
                (std::vector<uint64_t>{0, 1}))
          << box << ", sample " << sample << ", slabs of " << depth;
  }
}

TEST_P(Engine, LabelsDoNotDependOnSlabDepth) {
  for (const Box &box : {Box{{11, 9, 70}, "2NN+NN"}, Box{{11, 67}, "9NN+4NN", "cylinder"}})
    expect_flood_fill(box, occupancy(box, 1, 0, 0.17), {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
}

TEST_P(Engine, SlicesMayBePushedInAnyPortions) {
  Random random(3);
  for (int round = 0; round < cases(160); round++) {
    const Box box = random.box_of_sites(3000);
    const Sites sites = occupancy(box, 1, 0, random.p(box));
    Box endless = box;
    endless.shape[0] = 0;
    const Labeller labeller(round % 2 ? box : endless, options(1 + random.below(5)));
    for (uint64_t done = 0, count; done < box.shape[0]; done += count) {
      count = random.below(box.shape[0] - done + 1);
      ASSERT_OK(hk_push_slices(labeller.get(), sites.data() + done * (box.sites() / box.shape[0]),
                               count));
    }
    ASSERT_OK(hk_finish(labeller.get()));
    ASSERT_EQ(labeller.figures(), flood_fill(box, sites).figures) << box;
  }
}

TEST_P(Engine, WideLabelsEqualNarrowOnes) {
  const Box box = {{9, 8, 70}, "NN", "cylinder"};
  const Sites sites = occupancy(box, 1, 0, 0.3);
  const std::vector<uint32_t> expected = flood_fill(box, sites).labels;
  std::vector<uint64_t> wide(sites.size(), ~uint64_t{0});
  ASSERT_OK(
      hk_label_array(Labeller(box, options(4)).get(), sites.data(), wide.data(), sizeof wide[0]));
  EXPECT_EQ(wide, std::vector<uint64_t>(expected.begin(), expected.end()));
}

Sites pattern(const Box &box, const std::function<bool(uint64_t, uint64_t)> &occupied) {
  Sites sites(box.sites());
  const uint64_t slice = box.sites() / box.shape[0];
  for (uint64_t site = 0; site < sites.size(); site++)
    sites[site] = occupied(site / slice, site % slice);
  return sites;
}

TEST_P(Engine, ASpiralAcrossEveryTileAndSlabIsOneCluster) {
  const uint64_t side = 201;
  const Box box = {{side, side}};
  const Sites sites = pattern(box, [&](uint64_t y, uint64_t x) {
    const uint64_t ring = std::min({x, y, side - 1 - x, side - 1 - y});
    return (ring % 2 == 0) != (y == ring + 1 && x == ring);
  });
  ASSERT_EQ(flood_fill(box, sites).figures.clusters, 1U);
  expect_flood_fill(box, sites, {0, 1, 7});
}

TEST_P(Engine, CombsJoinAtEitherEndOrByTurns) {
  const Box flat = {{40, 1001}}, deep = {{40, 13, 77}};
  for (const Box &box : {flat, deep}) {
    expect_flood_fill(
        box, pattern(box, [](uint64_t y, uint64_t x) { return x % 2 == 0 || y == 39; }), {0, 3});
    expect_flood_fill(
        box, pattern(box, [](uint64_t y, uint64_t x) { return x % 2 == 0 || y == 0; }), {0, 3});
    expect_flood_fill(
        box,
        pattern(box,
                [](uint64_t y, uint64_t x) { return x % 2 == 0 || y == (x % 4 == 1 ? 0 : 39); }),
        {0, 1});
  }
}

TEST_P(Engine, FullAndEmptyLatticesAreOneClusterAndNone) {
  for (const Box &box :
       {Box{{5, 40000}}, Box{{9, 10, 11, 65}, "moore", "cylinder"}, Box{{12, 50, 33}, "2NN"}})
    for (const uint8_t value : {0, 1})
      expect_flood_fill(box, Sites(box.sites(), value), {0, 2});
}

TEST_P(Engine, ALoneCentrePixelSpansNothing) {
  const Labelling found = Labeller({{3, 3}}, options()).array({0, 0, 0, 0, 1, 0, 0, 0, 0});
  EXPECT_TRUE(same(found, {{0, 0, 0, 0, 1, 0, 0, 0, 0}, {1, 1, 1, 1, {0, 0}}, {{1, 1}}}));
}

TEST_P(Engine, ACheckerboardHasAClusterForEveryOtherSite) {
  const Box box = {{512, 512}};
  const Labelling found = Labeller(box, options()).array(pattern(box, [](uint64_t y, uint64_t x) {
    return (x + y) % 2 == 0;
  }));
  EXPECT_EQ(found.figures, (Statistics{131072, 131072, 1, 131072, {0, 0}}));
  EXPECT_EQ(found.labels.back(), 131072U);
}

TEST_P(Engine, ADiagonalCrossesSlabFacesOnlyUnderMoore) {
  Box box = {{40, 40, 40}, "moore"};
  const Sites sites =
      pattern(box, [](uint64_t z, uint64_t rest) { return rest == z * 40 + 39 - z; });
  for (const uint64_t depth : {1, 3, 40})
    EXPECT_EQ(Labeller(box, options(depth)).array(sites).figures,
              (Statistics{40, 1, 40, 1600, {1, 1, 1}}));
  box.neighbours = "2NN+NN";
  EXPECT_EQ(Labeller(box, options(3)).array(sites).figures.clusters, 40U);
}

TEST_P(Engine, DifferentValuesSideBySideAreOneCluster) {
  EXPECT_EQ(Labeller({{1, 5}}, options()).array({0, 1, 2, 255, 0}).labels,
            (std::vector<uint32_t>{0, 1, 1, 1, 0}));
}

TEST_P(Engine, ATightMemoryCapChangesNothing) {
  const Box box = {{200, 70, 70}};
  Options capped = options();
  capped["memory"] = "2M";
  EXPECT_TRUE(
      same(Labeller(box, capped).sample(1, 0, 0.32), flood_fill(box, occupancy(box, 1, 0, 0.32))));
}

FOR_ALL_ENGINES(Engine);

} // namespace
