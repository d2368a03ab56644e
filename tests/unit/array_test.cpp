// Whole arrays in memory: any strides, the short ways to their labels, and watching them.
#include <algorithm>
#include <numeric>

#include "engine_fixture.h"

namespace {

using Labels = std::vector<uint32_t>;
using Handle = std::unique_ptr<hk_labeller, void (*)(hk_labeller *)>;

class Array : public Engine {};
FOR_ALL_ENGINES(Array);

Handle strided(const std::vector<uint64_t> &shape, const std::vector<int64_t> &strides) {
  hk_labeller *made = nullptr;
  EXPECT_EQ(hk_labeller_create_strided(static_cast<int>(shape.size()), shape.data(), strides.data(),
                                       &made),
            HK_OK);
  EXPECT_EQ(hk_labeller_set(made, "backend", "cpu"), HK_OK);
  return {made, hk_labeller_free};
}

// As in a scan: long runs, of any length up to several rows, and rows like the one before.
Sites streaks(const Box &box, Random &random) {
  Sites sites(box.sites());
  const uint64_t row = box.shape.back(), longest = 1 + random.below(3 * row + 60);
  for (uint64_t site = random.below(9); site < sites.size(); site += random.below(150)) {
    const uint64_t end = std::min<uint64_t>(site + 1 + random.below(longest), sites.size());
    std::fill(sites.begin() + static_cast<int64_t>(site), sites.begin() + static_cast<int64_t>(end),
              1);
    site = end;
  }
  for (uint64_t site = row; site < sites.size(); site++)
    sites[site] = site / row % 3 ? sites[site - row + (site / row % 2)] : sites[site];
  return sites;
}

TEST_P(Array, ScansHaveTheSameLabelsWhateverIsPromisedOrLeftOut) {
  Random random(161);
  for (int i = 0; i < cases(48); i++) {
    Box box = random.box_of_sites(on_gpu() ? 3000 : i % 4 ? 20000 : 250000);
    if (i % 4 < 3)
      box = {box.shape, i % 3 || box.shape.size() > 4 ? "NN" : "moore"};
    const Sites sites = streaks(box, random);
    const Labelling expected = flood_fill(box, sites);
    Options chosen = options(random.below(2) * random.below(9));
    EXPECT_TRUE(same(Labeller(box, chosen).array(sites), expected)) << box;

    chosen.insert({{"sizes", "off"}, {"count-only", "on"}, {"zeroed", "on"}});
    if (i % 8 == 0 && !on_gpu())
      chosen.insert({{"threads", "2"}, {"split", "lattice"}});
    const Labeller hurried(box, chosen);
    Labels labels(sites.size());
    ASSERT_OK(hk_label_array(hurried.get(), sites.data(), labels.data(), sizeof labels[0]));
    EXPECT_TRUE(labels == expected.labels) << box;
    EXPECT_EQ(hk_get(hurried.get(), HK_CLUSTERS), expected.figures.clusters) << box;
  }
}

TEST(Strides, LabelsDoNotDependOnThem) {
  Random random(162);
  for (int i = 0; i < 120; i++) {
    const Box box = {random.box_of_sites(i % 10 ? 4000 : 200000).shape};
    const Sites sites = occupancy(box, 1, i, random.p(box));
    const size_t dim = box.shape.size();
    const int64_t bytes = 1 << random.below(4);
    std::vector<size_t> order(dim);
    std::iota(order.begin(), order.end(), 0);
    for (size_t axis = 1; axis < dim; axis++)
      std::swap(order[axis], order[random.below(axis + 1)]);
    std::vector<int64_t> strides(dim);
    int64_t size = bytes * (random.below(4) ? 1 : 2), origin = 0;
    for (const size_t axis : order) {
      const auto side = static_cast<int64_t>(box.shape[axis]);
      strides[axis] = random.below(4) ? size : -size;
      origin += strides[axis] < 0 ? (side - 1) * size : 0;
      size = size * side + static_cast<int64_t>(random.below(4) == 0);
    }
    std::vector<uint8_t> memory(size);
    for (uint64_t site = 0; site < sites.size(); site++) {
      int64_t place = origin + static_cast<int64_t>(random.below(bytes));
      for (uint64_t axis = dim, rest = site; axis-- > 0; rest /= box.shape[axis])
        place += static_cast<int64_t>(rest % box.shape[axis]) * strides[axis];
      memory[place] = sites[site];
    }
    Labels labels(sites.size());
    ASSERT_OK(hk_label_values(strided(box.shape, strides).get(),
                              ("u" + std::to_string(bytes)).c_str(), &memory[origin], labels.data(),
                              sizeof labels[0]));
    EXPECT_TRUE(labels == flood_fill(box, sites).labels) << box;
  }
}

TEST(Strides, ALineHasItsOwnSummaryAndNoSamples) {
  const uint8_t line[] = {1, 0, 1, 1};
  const Handle labeller = strided({4}, {-1});
  const char *json = nullptr;
  EXPECT_EQ(hk_get_json(labeller.get(), &json), HK_BAD_INPUT);
  ASSERT_OK(hk_label_array(labeller.get(), &line[3], nullptr, 0));
  ASSERT_OK(hk_get_json(labeller.get(), &json));
  EXPECT_TRUE(mentions(json, R"({"shape": [4], "occupied": 3, "clusters": 2, "largest": 2,)"));
  EXPECT_EQ(hk_label_sample(labeller.get(), 1, 0, 0.5, nullptr, 0), HK_BAD_INPUT);
  EXPECT_EQ(hk_push_slices(labeller.get(), line, 1), HK_BAD_INPUT);
}

int stop_at_progress(void *heard, hk_news kind, const char *line, double /*seconds_left*/) {
  *static_cast<std::string *>(heard) += line;
  return kind == HK_PROGRESS && *line;
}

TEST(Watcher, StopsAnArrayASampleAndASweepAndTheLabellerGoesOn) {
  const uint8_t site = 1;
  const Handle endless = strided({1 << 23, 1 << 10, 1 << 10}, {0, 0, 0});
  const Labeller tall({{1 << 23, 1 << 10, 1 << 10}}), small({{4, 4}});
  const double p = 0.5;
  uint64_t spanning = 0;
  std::string heard;
  for (hk_labeller *labeller : {endless.get(), tall.get(), small.get()})
    hk_labeller_watch(labeller, stop_at_progress, &heard);
  EXPECT_EQ(hk_label_array(endless.get(), &site, nullptr, 0), HK_STOPPED);
  EXPECT_TRUE(mentions(heard, "/8388608 slices"));
  EXPECT_EQ(hk_label_sample(tall.get(), 1, 0, p, nullptr, 0), HK_STOPPED);
  EXPECT_EQ(hk_sweep(small.get(), 1, 0, uint64_t{1} << 39, &p, 1, &spanning), HK_STOPPED);
  EXPECT_EQ(small.array(Sites(16, 1)).figures.largest, 16U);
}

} // namespace
