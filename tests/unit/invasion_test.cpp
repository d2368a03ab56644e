#include "engine_fixture.h"

namespace {

class Invasion : public Engine {
protected:
  static Options by(const char *method) {
    return options(0, method);
  }
  static Options by_labelling() {
    return on_gpu() ? Options{{"backend", "cpu"}, {"method", "label"}} : by("label");
  }
};

TEST_P(Invasion, GivesTheKnownCriticalValues) {
  for (const Row &row : known_answers("critical-values.csv")) {
    const Box box = cube_of(row);
    const double known = std::stod(row.at("critical_value"));
    EXPECT_EQ(Labeller(box, by("invade"))
                  .sweep(std::stoull(row.at("seed")), std::stoull(row.at("sample")), 1,
                         {known * 0x1p-32, (known + 1) * 0x1p-32}),
              (std::vector<uint64_t>{0, 1}))
        << box;
#ifdef HK_EMULATED // a search takes dozens of passes
    if (box.sites() > 5000)
      continue;
#endif
    for (const char *method : {"invade", "label"}) {
      uint32_t value = 0;
      ASSERT_OK(hk_critical_value(Labeller(box, by(method)).get(), std::stoull(row.at("seed")),
                                  std::stoull(row.at("sample")), &value));
      EXPECT_EQ(value, std::stoull(row.at("critical_value"))) << box << " by " << method;
    }
  }
}

TEST_P(Invasion, FloodFillSpansAtTheCriticalValueAndNotBelow) {
  Random random(4);
  for (int round = 0; round < cases(400); round++) {
    const Box box = random.box_with_ends(4000);
    const uint64_t seed = random.bits();
    const auto spans = [&](double cut) {
      return flood_fill(box, occupancy(box, seed, 5, cut * 0x1p-32)).figures.spanning[0] > 0;
    };
    uint32_t value = 0;
    if (hk_critical_value(Labeller(box, by("invade")).get(), seed, 5, &value) == HK_OK) {
      ASSERT_TRUE(spans(value + 1.0) && (value == 0 || !spans(value))) << box;
    } else {
      ASSERT_FALSE(spans(0x1p32)) << box;
    }
  }
}

TEST_P(Invasion, SomeLatticesNeverSpan) {
  uint32_t value = 0;
  const Labeller labeller({{6, 1}, "2NN"}, by("invade"));
  EXPECT_NE(hk_critical_value(labeller.get(), 1, 0, &value), HK_OK);
  EXPECT_EQ(labeller.sweep(1, 0, 3, {0, 1}), (std::vector<uint64_t>{0, 0}));
}

TEST_P(Invasion, SweepsEqualThoseOfLabelling) {
  Random random(5);
  for (int round = 0; round < cases(200); round++) {
    const Box box = random.box_with_ends(round % 10 == 0 ? 200000 : 10000);
    const double top =
        box.sites() > 10000
            ? std::min(random.p(box), 4.0 / static_cast<double>(coordination_number(box)))
            : random.p(box);
    std::vector<double> grid = {top};
    const bool fine = round % 2 == 1;
    for (uint64_t more = fine ? 300 : random.below(12); more > 0 && top > 0; more--)
      grid.insert(grid.begin(), (fine ? 0.997 : 0.9) * grid.front());
    ASSERT_EQ(Labeller(box, by("invade")).sweep(9, 3, 4, grid),
              Labeller(box, by_labelling()).sweep(9, 3, 4, grid))
        << box << ", p up to " << top;
  }
}

TEST_P(Invasion, PastTheMemoryCapAutoLabelsAndInvadeRefuses) {
  if (on_gpu())
    GTEST_SKIP() << "a device's memory is tested on the emulator";
  const Box box = {{50, 50, 50, 50}};
  const std::vector<double> grid = {0.19, 0.196, 0.197, 0.198, 0.21};
  Options automatic = by("auto"), invading = by("invade");
  automatic["memory"] = invading["memory"] = "1500K";
  EXPECT_EQ(Labeller(box, automatic).sweep(1, 0, 2, grid),
            Labeller(box, by("invade")).sweep(1, 0, 2, grid));
  std::vector<uint64_t> spanning(grid.size());
  EXPECT_EQ(
      hk_sweep(Labeller(box, invading).get(), 1, 0, 2, grid.data(), grid.size(), spanning.data()),
      HK_NO_MEMORY);
}

FOR_ALL_ENGINES(Invasion);

} // namespace
