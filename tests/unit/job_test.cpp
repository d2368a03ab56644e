// Jobs, results and estimates through the public API.
#include <unistd.h>

#include "harness.h"

namespace {

const Options square = {
    {"dim", "2"}, {"L", "16,24,36,54,80"}, {"p", "0.5:0.7:0.01"}, {"n", "300"}, {"backend", "cpu"}};

TEST(Job, ThreadsGiveTheCountsOfOne) {
  Options threaded = square;
  threaded["threads"] = "3";
  EXPECT_EQ(Job("sweep", threaded).run().csv(), Job("sweep", square).run().csv());
  const Box box = {{9, 7, 11}};
  const std::vector<double> p = {0.3, 0.35, 0.4};
  EXPECT_EQ(Labeller(box, {{"threads", "3"}, {"backend", "cpu"}}).sweep(4, 5, 999, p),
            Labeller(box).sweep(4, 5, 999, p));
}

TEST(Job, ItsFileReadsBackAsItsResultsAndGivesAThreshold) {
  const std::string path = testing::TempDir() + "hkperc-job-" + std::to_string(getpid()) + ".csv";
  Options saving = square;
  saving["output"] = path;
  const std::string csv = Job("sweep", saving).run().csv();
  const char *paths[] = {path.c_str(), path.c_str()};
  hk_results *read = nullptr;
  EXPECT_EQ(hk_results_read(paths, 2, &read), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "twice"));
  ASSERT_OK(hk_results_read(paths, 1, &read));
  const Results results(read);
  std::remove(path.c_str());
  EXPECT_EQ(results.csv(), csv);
  EXPECT_NEAR(results.estimate("p_c"), 0.59274605, 3 * results.estimate("error"));
  EXPECT_LT(results.estimate("scaling.statistical"), results.estimate("error"));
  EXPECT_THROW(results.estimate("colour"), std::runtime_error);
}

TEST(Job, TextsPoolAsFilesDoAndGoByTheirNames) {
  Options later = square;
  later["first-sample"] = "300";
  Options both = square;
  both["n"] = "600";
  const std::string first = Job("sweep", square).run().csv(),
                    second = Job("sweep", later).run().csv();
  const char *names[] = {"first", "second"}, *texts[] = {first.c_str(), second.c_str()};
  hk_results *pooled = nullptr;
  ASSERT_OK(hk_results_pool(names, texts, 2, &pooled));
  EXPECT_EQ(Results(pooled).estimate("p_c"), Job("sweep", both).run().estimate("p_c"));
  texts[1] = "";
  EXPECT_EQ(hk_results_pool(names, texts, 2, &pooled), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "second:1: not a results file"));
}

TEST(Job, ClustersGivesARowForEachSample) {
  const Box box = {{9, 7, 11}};
  const std::vector<Row> rows =
      rows_of(Job("clusters", {{"shape", "9x7x11"}, {"p", "0.3"}, {"n", "20"}, {"threads", "2"}})
                  .run()
                  .csv());
  ASSERT_EQ(rows.size(), 20U);
  for (size_t i = 0; i < rows.size(); i++)
    EXPECT_EQ(std::stoull(rows[i].at("sum_squares")),
              flood_fill(box, occupancy(box, 1, i, 0.3)).figures.sum_squares);
}

TEST(Job, AMissingEstimateGivesItsReason) {
  EXPECT_THROW(Job("sweep", {{"L", "4"}, {"p", "0.2"}}).run().estimate("p_c"), std::runtime_error);
  EXPECT_TRUE(mentions(hk_last_error(), "three sizes"));
}

TEST(Job, AWatcherHearsProgressAndCanStopIt) {
  const Job job("sweep", {{"L", "6"}, {"p", "0.2"}, {"n", "1e12"}, {"backend", "cpu"}});
  std::string heard;
  hk_job_watch(
      job.get(),
      [](void *context, hk_news kind, const char *line, double seconds_left) -> int {
        *static_cast<std::string *>(context) += line;
        return kind == HK_PROGRESS && seconds_left > 0;
      },
      &heard);
  hk_results *results = nullptr;
  ASSERT_EQ(hk_job_run(job.get(), &results), HK_STOPPED);
  EXPECT_TRUE(mentions(Results(results).csv(), "4,NN,open,6,1,0,"));
  EXPECT_TRUE(mentions(heard, "1 CPU thread"));
  EXPECT_TRUE(mentions(heard, "/1000000000000 samples"));
}

TEST(Job, BadArgumentsAreNamed) {
  hk_job *none = nullptr;
  hk_results *results = nullptr;
  EXPECT_EQ(hk_job_create("plot", &none), HK_BAD_INPUT);
  const Job job("sweep", {});
  EXPECT_EQ(hk_job_set(job.get(), "time", "5s"), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "does not apply"));
  EXPECT_EQ(hk_job_set(job.get(), "p", "0,5"), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "p 0.5"));
  EXPECT_EQ(hk_job_run(job.get(), &results), HK_BAD_INPUT);
  EXPECT_EQ(results, nullptr);
}

} // namespace
