// Growth on a GPU: the real one in one test program; the emulator and the interpreter in the other.
#include "engine_fixture.h"
#include "shim.h"

namespace {

using std::to_string;

const std::vector<Options> lattices = {{{"dim", "2"}},
                                       {{"dim", "3"}, {"neighbours", "2NN+NN"}},
                                       {{"dim", "4"}},
                                       {{"dim", "4"}, {"neighbours", "3NN+2NN+NN"}},
                                       {{"dim", "5"}},
                                       {{"dim", "6"}},
                                       {{"dim", "5"}, {"neighbours", "moore"}},
                                       {{"offsets", "4,0,1 0,3,-1 1,1,1 0,0,2"}},
                                       {{"dim", "9"}},
                                       {{"lattice", "3.12.12-dual"}},
                                       {{"lattice", "pyrochlore"}},
                                       {{"lattice", "honeycomb"}, {"neighbours", "1-9"}}};

class GpuGrowth : public Engine {
protected:
  static std::string grown(Options job, bool on_device) {
    job.merge(on_device ? options() : Options{{"backend", "cpu"}});
    job.erase("method");
    return Job("grow", job).run().csv();
  }

  static hk_status grow_narrowly(const Options &lattice, const char *model, uint64_t seed,
                                 int last) {
    std::vector<const char *> words = {"model", model};
    for (const auto &[name, value] : lattice)
      words.insert(words.end(), {name.c_str(), value.c_str()});
    words.push_back(nullptr);
    options();
    return shim_grow_narrowly(words.data(), seed, 7, last);
  }

  static bool is_wide(const Options &lattice) {
    return lattice.count("neighbours") > 0;
  }
};

TEST_P(GpuGrowth, GivesTheKnownAnswers) {
  int compared = 0;
  for (const Row &row : known_answers("growth.csv")) {
    if (row.at("mass") != "64")
      continue;
    const Options job = {
        {"dim", row.at("dim")},   {"neighbours", row.at("neighbours")}, {"model", row.at("model")},
        {"seed", row.at("seed")}, {"first-sample", row.at("sample")},   {"n", "1"},
        {"mass", row.at("mass")}};
    EXPECT_EQ(rows_of(grown(job, true)).back().at("tested"), row.at("tested"));
    compared++;
  }
  EXPECT_GT(compared, 10);
}

TEST_P(GpuGrowth, EveryKindOfLatticeGivesTheCpusBytes) {
  for (Options job : lattices)
    for (const char *model : {"site", "bond"}) {
      job["model"] = model;
      job["mass"] = is_wide(job) ? "32" : "256";
      job["n"] = to_string(std::max(cases(100), 10));
      job["first-sample"] = "4294967293";
      EXPECT_EQ(grown(job, true), grown(job, false));
    }
}

// More clusters than a small device has places for, so that blocks are shared and refilled.
TEST_P(GpuGrowth, ManyAndLargeClustersGiveTheCpusBytes) {
  for (const Options &job : std::vector<Options>{{{"dim", "3"}, {"mass", "16"}, {"n", "700"}},
                                                 {{"dim", "4"}, {"mass", "2^13"}, {"n", "2"}}})
    EXPECT_EQ(grown(job, true), grown(job, false));
}

TEST_P(GpuGrowth, TiesWrongGuessesAndFullStoresChangeNothing) {
  uint64_t seed = 0;
  for (const Options &lattice : lattices)
    for (const char *model : {"site", "bond"})
      ASSERT_OK(grow_narrowly(lattice, model, ++seed, is_wide(lattice) ? 4 : 8));
}

TEST_P(GpuGrowth, ALineThatHasComeRoundIsAnError) {
  for (const char *model : {"site", "bond"}) {
    const Options line = {{"offsets", "0,0,4,0,0,0"}};
    ASSERT_OK(grow_narrowly(line, model, 1, 8));
    EXPECT_EQ(grow_narrowly(line, model, 1, 9), HK_BAD_INPUT);
    EXPECT_TRUE(mentions(hk_last_error(), "at mass 256"));
  }
}

#ifdef HK_EMULATED
FOR_ALL_ENGINES(GpuGrowth);
#else
INSTANTIATE_TEST_SUITE_P(All, GpuGrowth, testing::Values("cuda"),
                         [](const auto &engine) { return engine.param; });
#endif

} // namespace
