// What the library can be asked of sites that are handed in.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <numeric>

#include "engine_fixture.h"

namespace {

using Labels = std::vector<uint32_t>;

class Volume : public Engine {
protected:
  static Labeller asking(const Box &box, Random &random, Options question) {
    question.merge(options(1 + random.below(5)));
    return Labeller(box, question);
  }
};
FOR_ALL_ENGINES(Volume);

// In the order of their first site.
template <typename Name> Labels renumbered(const std::vector<Name> &names) {
  std::map<Name, uint32_t> numbers = {{0, 0}};
  Labels labels(names.size());
  for (size_t site = 0; site < names.size(); site++)
    labels[site] = numbers.emplace(names[site], numbers.size()).first->second;
  return labels;
}

uint64_t coordinate(const Box &box, uint64_t site, size_t axis) {
  for (size_t later = box.shape.size() - 1; later > axis; later--)
    site /= box.shape[later];
  return site % box.shape[axis];
}

// The clusters that span the axis, and their sites.
std::pair<uint64_t, uint64_t> spanning(const Box &box, const Labels &labels, size_t axis) {
  std::map<uint32_t, std::pair<int, uint64_t>> ends_and_size;
  for (uint64_t site = 0; site < labels.size(); site++) {
    const uint64_t at = coordinate(box, site, axis);
    ends_and_size[labels[site]].first |= (at == 0) | (at == box.shape[axis] - 1) << 1;
    ends_and_size[labels[site]].second++;
  }
  std::pair<uint64_t, uint64_t> found;
  for (const auto &[label, own] : ends_and_size)
    if (label != 0 && own.first == 3)
      found = {found.first + 1, found.second + own.second};
  return found;
}

TEST_P(Volume, TheLargestAreWhatIsLeftOnceTheOthersAreErased) {
  Random random(141);
  for (int i = 0; i < cases(96); i++) {
    const Box box = random.box_of_sites(3000);
    const Sites sites = occupancy(box, 1, i, random.p(box));
    const Labelling all = flood_fill(box, sites);
    const uint64_t min_size = random.below(4), count = 1 + random.below(9);
    std::vector<uint64_t> sizes(all.figures.clusters + 1), order(all.figures.clusters);
    for (const uint32_t label : all.labels)
      sizes[label]++;
    std::iota(order.begin(), order.end(), 1);
    std::stable_sort(order.begin(), order.end(),
                     [&](auto a, auto b) { return sizes[a] > sizes[b]; });
    for (size_t place = count; place < order.size(); place++)
      sizes[order[place]] = 0;
    Sites left(sites.size());
    for (size_t site = 0; site < sites.size(); site++)
      left[site] = sites[site] && sizes[all.labels[site]] >= std::max<uint64_t>(min_size, 1);
    const Labeller labeller = asking(
        box, random,
        {{"min-size", std::to_string(min_size)}, {"keep", "largest:" + std::to_string(count)}});
    const Labelling expected = flood_fill(box, left);
    EXPECT_TRUE(same(labeller.array(sites), expected)) << box;
    ASSERT_OK(hk_label_array(labeller.get(), sites.data(), nullptr, 0));
    EXPECT_EQ(labeller.figures(), expected.figures) << box;
  }
}

TEST_P(Volume, TiesGoToTheClusterThatStartsFirstWhereverItsArmsMeet) {
  const std::string picture = "..#.######"
                              "..#......#"
                              "#.#......#"
                              "#.#......#"
                              "###.......";
  Sites sites(picture.size());
  std::transform(picture.begin(), picture.end(), sites.begin(), [](char c) { return c == '#'; });
  Options question = options(1);
  question["keep"] = "largest";
  const Labeller labeller({{5, 10}}, question);
  ASSERT_OK(hk_label_array(labeller.get(), sites.data(), nullptr, 0));
  EXPECT_EQ(labeller.figures(), (Statistics{9, 1, 9, 81, {1, 0}}));
}

TEST_P(Volume, AnAxisThatDoesNotWrapIsOneWhoseSeamNoLinkReaches) {
  Random random(142);
  for (int i = 0; i < cases(96); i++) {
    Box box = random.box_of_sites(400), torus = box;
    box.boundary = "open";
    torus.boundary = "torus";
    const size_t open = random.below(box.shape.size());
    std::string wraps;
    for (size_t axis = 0; axis < box.shape.size(); axis++)
      wraps += axis == open ? "" : (wraps.empty() ? "" : ",") + std::to_string(axis);
    torus.shape[open] += 4;
    Sites padded = occupancy(torus, 2, i, random.p(box)), sites;
    for (uint64_t site = 0; site < padded.size(); site++)
      padded[site] &= coordinate(torus, site, open) < box.shape[open];
    const Labelling expected = flood_fill(torus, padded);
    Labels labels;
    for (uint64_t site = 0; site < padded.size(); site++)
      if (coordinate(torus, site, open) < box.shape[open]) {
        sites.push_back(padded[site]);
        labels.push_back(expected.labels[site]);
      }
    const Labeller labeller = asking(box, random, {{"wrap", wraps}});
    EXPECT_EQ(labeller.array(sites).labels, labels) << box << wraps;
    for (size_t axis = 0; axis < box.shape.size(); axis++)
      EXPECT_EQ(hk_get_wrapping(labeller.get(), axis), expected.figures.wrapping[axis]);
    EXPECT_EQ(
        std::pair(hk_get_spanning(labeller.get(), open), hk_get_connected(labeller.get(), open)),
        spanning(box, labels, open));
  }
}

template <typename Value>
void expect_phases(const Labeller &labeller, const char *dtype, const Sites &phases,
                   const Labels &expected) {
  std::vector<Value> values(phases.begin(), phases.end());
  Labels labels(phases.size());
  ASSERT_OK(hk_label_values(labeller.get(), dtype, values.data(), labels.data(), sizeof labels[0]));
  EXPECT_EQ(labels, expected) << dtype;
}

TEST_P(Volume, PhasesAreLabelledAsIfEachWereAlone) {
  Random random(143);
  for (int i = 0; i < cases(96); i++) {
    const Box box = random.box_of_sites(3000);
    const uint64_t run = 1 + random.below(12), empty = 1 + random.below(coordination_number(box));
    Sites phases(box.sites());
    for (size_t site = 0; site < phases.size(); site++)
      phases[site] = site > 0 && random.below(run) > 0 ? phases[site - 1]
                     : random.below(empty) < 2         ? 1 + random.below(3)
                                                       : 0;
    std::vector<uint64_t> names(phases.size());
    for (const uint64_t phase : {1, 2, 3}) {
      Sites alone(phases.size());
      std::transform(phases.begin(), phases.end(), alone.begin(),
                     [&](auto own) { return own == phase; });
      const Labels labels = flood_fill(box, alone).labels;
      for (size_t site = 0; site < phases.size(); site++)
        names[site] += alone[site] * (phase << 32 | labels[site]);
    }
    SCOPED_TRACE(box);
    const Labeller labeller = asking(box, random, {{"phases", "on"}});
    expect_phases<uint8_t>(labeller, "uint8", phases, renumbered(names));
    expect_phases<int16_t>(labeller, "int16", phases, renumbered(names));
    expect_phases<float>(labeller, "float32", phases, renumbered(names));
    expect_phases<uint64_t>(labeller, "uint64", phases, renumbered(names));
  }
}

std::vector<double> column(const Labeller &labeller, const char *heading) {
  std::vector<double> cells(hk_get(labeller.get(), HK_CLUSTERS));
  EXPECT_EQ(hk_get_column(labeller.get(), heading, cells.data()), HK_OK) << hk_last_error();
  return cells;
}

const float scan[3][4] = {{0.5, 9, 9, -2}, {9, 0.5, 9, -2}, {9, 0.5, 0.25, 9}};

TEST(VolumeApi, SlicesOfAnOpenLengthGiveATableAndAFileOfLabels) {
  const std::string path = testing::TempDir() + "labels-" + std::to_string(getpid()) + ".tif";
  const Labeller labeller({{0, 4}}, {{"backend", "cpu"},
                                     {"below", "1"},
                                     {"phases", "on"},
                                     {"connectivity", "8"},
                                     {"min-size", "2"},
                                     {"table", "on"},
                                     {"output", path}});
  for (const auto &row : scan)
    ASSERT_OK(hk_push_values(labeller.get(), "float32", row, 1));
  ASSERT_OK(hk_finish(labeller.get()));
  EXPECT_EQ(column(labeller, "value"), (std::vector<double>{0.5, -2}));
  EXPECT_EQ(column(labeller, "centre_0"), (std::vector<double>{1, 0.5}));
  EXPECT_EQ(column(labeller, "spans_0"), (std::vector<double>{1, 0}));
  EXPECT_EQ(hk_get_connected(labeller.get(), 0), 3);
  Labels labels(12);
  std::ifstream file(path, std::ios::binary);
  EXPECT_EQ(file.get(), 'I');
  file.seekg(512).read(reinterpret_cast<char *>(labels.data()), 48);
  EXPECT_EQ(labels, (Labels{1, 0, 0, 2, 0, 1, 0, 2, 0, 1, 0, 0}));
  EXPECT_EQ(remove(path.c_str()), 0);
}

TEST(VolumeApi, OptionsAreTakenBackAndNeverIgnored) {
  const Labeller labeller({{3, 4}}, {{"backend", "cpu"}, {"above", "1"}, {"keep", "largest"}});
  double cell;
  ASSERT_OK(hk_label_values(labeller.get(), "float32", scan, nullptr, 0));
  EXPECT_EQ(hk_get(labeller.get(), HK_OCCUPIED), 3);
  EXPECT_EQ(hk_get_column(labeller.get(), "size", &cell), HK_BAD_INPUT);
  EXPECT_EQ(hk_label_sample(labeller.get(), 1, 0, 0.5, nullptr, 0), HK_BAD_INPUT);
  EXPECT_EQ(hk_labeller_set(labeller.get(), "connectivity", "6"), HK_BAD_INPUT);
  EXPECT_EQ(hk_label_values(labeller.get(), "complex64", scan, nullptr, 0), HK_BAD_INPUT);
  ASSERT_OK(hk_push_values(labeller.get(), "float32", scan, 1));
  EXPECT_EQ(hk_push_values(labeller.get(), "int32", scan, 1), HK_BAD_INPUT);
  for (const char *name : {"above", "keep"})
    ASSERT_OK(hk_labeller_set(labeller.get(), name, "off"));
  ASSERT_OK(hk_label_values(labeller.get(), "float32", scan, nullptr, 0));
  EXPECT_EQ(hk_get(labeller.get(), HK_OCCUPIED), 12);
  ASSERT_OK(hk_label_sample(labeller.get(), 1, 0, 0.5, nullptr, 0));
}

} // namespace
