// Volume files and typed results through the public API.
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "harness.h"

namespace {

class Files : public testing::Test {
protected:
  void SetUp() override {
    std::ofstream(matrix) << "1 0 0 7\n0 1 0 7\n0 1 0 0\n";
    const char *path = matrix.c_str();
    ASSERT_OK(hk_labeller_create_for_files(&path, 1, &labeller));
    ASSERT_OK(hk_labeller_set(labeller, "backend", "cpu"));
  }
  void TearDown() override {
    hk_labeller_free(labeller);
    std::remove(matrix.c_str());
    std::remove(table.c_str());
  }
  const std::string stem = testing::TempDir() + "hkperc-files-" + std::to_string(getpid());
  const std::string matrix = stem + ".txt", table = stem + ".csv";
  hk_labeller *labeller = nullptr;
};

TEST_F(Files, GiveTheirShapeLabelsSummaryAndTable) {
  int dim;
  const uint64_t *shape;
  const char *dtype, *summary;
  std::vector<uint32_t> labels(12);
  ASSERT_OK(hk_labeller_set(labeller, "table-file", table.c_str()));
  ASSERT_OK(hk_open_files(labeller, &dim, &shape, &dtype));
  EXPECT_EQ(std::vector<uint64_t>(shape, shape + dim), (std::vector<uint64_t>{3, 4}));
  ASSERT_OK(hk_label_files(labeller, labels.data(), sizeof labels[0]));
  EXPECT_EQ(labels, (std::vector<uint32_t>{1, 0, 0, 2, 0, 3, 0, 2, 0, 3, 0, 0}));
  ASSERT_OK(hk_get_summary(labeller, &summary));
  EXPECT_TRUE(mentions(summary, "clusters  3"));
  std::stringstream written;
  written << std::ifstream(table).rdbuf();
  EXPECT_EQ(rows_of(written.str()).size(), 3U);
}

TEST_F(Files, CanBeLabelledAgainWithOtherOptions) {
  ASSERT_OK(hk_label_files(labeller, nullptr, 0));
  EXPECT_EQ(hk_get(labeller, HK_CLUSTERS), 3U);
  ASSERT_OK(hk_labeller_set(labeller, "value", "7"));
  ASSERT_OK(hk_label_files(labeller, nullptr, 0));
  EXPECT_EQ(hk_get(labeller, HK_CLUSTERS), 1U);
}

TEST_F(Files, RefuseArraysAndLateOptionsForReading) {
  int dim;
  const uint64_t *shape;
  const char *dtype;
  const uint8_t site = 1;
  EXPECT_EQ(hk_label_array(labeller, &site, nullptr, 0), HK_BAD_INPUT);
  ASSERT_OK(hk_open_files(labeller, &dim, &shape, &dtype));
  EXPECT_EQ(hk_labeller_set(labeller, "channel", "1"), HK_BAD_INPUT);
  EXPECT_TRUE(mentions(hk_last_error(), "before the files are opened"));
}

TEST(ResultColumns, EqualTheCellsOfTheCsv) {
  hk_job *job;
  hk_results *results;
  const char *csv, *heading;
  ASSERT_OK(hk_job_create("sweep", &job));
  for (const auto &[name, value] :
       Options{{"dim", "2"}, {"L", "8,12"}, {"p", "0.4,0.5,0.6"}, {"model", "bond"}, {"n", "30"}})
    ASSERT_OK(hk_job_set(job, name.c_str(), value.c_str()));
  ASSERT_OK(hk_job_run(job, &results));
  ASSERT_OK(hk_results_csv(results, &csv));
  const std::vector<Row> expected = rows_of(csv);
  size_t rows, columns;
  hk_cell_type type;
  const void *cells;
  ASSERT_OK(hk_results_size(results, 0, &rows, &columns));
  ASSERT_EQ(rows, 6U);
  ASSERT_EQ(columns, expected[0].size());
  for (size_t column = 0; column < columns; column++) {
    ASSERT_OK(hk_results_column(results, 0, column, &heading, &type, &cells));
    for (size_t row = 0; row < rows; row++) {
      const std::string &text = expected[row].at(heading);
      if (type == HK_INTEGER_CELLS)
        EXPECT_EQ(std::to_string(static_cast<const uint64_t *>(cells)[2 * row]), text);
      else if (type == HK_REAL_CELLS)
        EXPECT_EQ(static_cast<const double *>(cells)[row], std::stod(text));
      else
        EXPECT_EQ(static_cast<const char *const *>(cells)[row], text);
    }
  }
  EXPECT_EQ(hk_results_column(results, 0, columns, &heading, &type, &cells), HK_BAD_INPUT);
  ASSERT_OK(hk_results_size(results, 1, &rows, &columns));
  EXPECT_EQ(columns, 0U);
  hk_results_free(results);
  hk_job_free(job);
}

} // namespace
