#include "harness.h"
#include "shim.h"

namespace {

struct Shells {
  hk_status status;
  shim_text name;
  uint32_t z, stride;
};

Shells shells(const std::string &text, int dim) {
  Shells found = {};
  found.status = shim_neighbourhood(text.c_str(), dim, &found.name, &found.z, &found.stride);
  return found;
}

std::vector<double> grid(const char *text) {
  std::vector<double> p(100);
  size_t points = p.size();
  p.resize(shim_grid(text, p.data(), &points) == HK_OK ? points : 0);
  return p;
}

TEST(Neighbourhood, ShellsHaveTheKnownSizes) {
  const uint32_t sizes[][9] = {{4, 4, 4, 8, 4, 4, 8, 8, 4},
                               {6, 12, 8, 6, 24, 24, 12, 30, 24},
                               {8, 24, 32, 24, 48, 96, 64, 24, 104}};
  for (int dim = 2; dim <= 4; dim++)
    for (int shell = 1; shell <= 9; shell++)
      EXPECT_EQ(shells(std::to_string(shell), dim).z, sizes[dim - 2][shell - 1])
          << dim << "D, shell " << shell;
  EXPECT_EQ(shells("3NN+2NN", 4).z, 56U);
  EXPECT_EQ(shells("moore", 6).z, 728U);
  EXPECT_EQ(shells("1,2,3,4,5,6,7,8,9", 6).z, 4196U);
}

TEST(Neighbourhood, AnySpellingPrintsInFallingOrder) {
  for (const char *text : {"3NN+2NN+NN", "nn+3nn+2Nn", "1,2,3", "2, 3 + NN", "1NN+2+3+3"})
    EXPECT_STREQ(shells(text, 4).name.text, "3NN+2NN+NN");
  EXPECT_STREQ(shells("Moore", 4).name.text, "moore");
}

TEST(Neighbourhood, UnknownShellsAreRefused) {
  for (const char *text : {"", "0", "10NN", "NN+", "NNN", "2N", "moore+NN", "-1"})
    EXPECT_EQ(shells(text, 4).status, HK_BAD_INPUT) << text;
}

TEST(Neighbourhood, StrideIsTheCommonDivisorOfSteps) {
  EXPECT_EQ(shells("NN", 2).stride, 1U);
  EXPECT_EQ(shells("3NN", 2).stride, 2U);
  EXPECT_EQ(shells("6NN", 2).stride, 3U);
  EXPECT_EQ(shells("6NN+3NN", 2).stride, 1U);
  EXPECT_EQ(shells("4NN", 3).stride, 2U);
  EXPECT_EQ(shells("4NN", 4).stride, 1U);
}

TEST(Grid, IsSteppedInDecimal) {
  const std::vector<double> p = grid("0.030:0.034:0.0001");
  ASSERT_EQ(p.size(), 41U);
  for (size_t i = 0; i < p.size(); i++)
    EXPECT_EQ(p[i], std::stod("0.0" + std::to_string(300 + i)));
}

TEST(Grid, HoldsBothEnds) {
  EXPECT_EQ(grid("0:1:.3"), (std::vector<double>{0, 0.3, 0.6, 0.9, 1}));
  EXPECT_EQ(grid("5e-1:0.5:1e-3"), (std::vector<double>{0.5}));
  EXPECT_EQ(grid("0.3, 0.1,0.30,-0"), (std::vector<double>{0, 0.1, 0.3}));
}

TEST(Grid, NonsenseIsRefused) {
  for (const char *text :
       {"", "1.1", "-0.1", "nan", "1e999", "0x1p-1", "0.1,", "0:1", "0:1:0", "0:1:-0.1",
        "0.5:0.1:0.1", "0:1:0.1:2", "0:1:1e-6", "0:1:1e-999", "0:1:1e99"})
    EXPECT_TRUE(grid(text).empty()) << text;
}

TEST(Numbers, CountsAreExactOrRefused) {
  const std::map<std::string, uint64_t> good = {
      {"0", 0}, {"1e6", 1000000}, {"2.50e1", 25}, {"+7", 7}, {"18446744073709551615", UINT64_MAX}};
  uint64_t count = 0;
  for (const auto &[text, value] : good) {
    ASSERT_OK(shim_parse_count(text.c_str(), &count));
    EXPECT_EQ(count, value);
  }
  for (const char *text : {"", "40x", "1.5", "-1", "1e999", "0x10", "18446744073709551616", "1 0",
                           "e5", "1.0000000000000000000000000000000000000001"})
    EXPECT_EQ(shim_parse_count(text, &count), HK_BAD_INPUT) << text;
}

TEST(Numbers, MemoryCountsInPowersOf1024) {
  const std::map<std::string, uint64_t> good = {
      {"2G", uint64_t{2} << 30}, {"1.5GiB", uint64_t{3} << 29}, {"512mb", 512 << 20}, {"100", 100}};
  uint64_t bytes = 0;
  for (const auto &[text, value] : good) {
    ASSERT_OK(shim_parse_bytes(text.c_str(), &bytes));
    EXPECT_EQ(bytes, value);
  }
  for (const char *text : {"", "0", "G", "2X", "-1G", "1e999G"})
    EXPECT_EQ(shim_parse_bytes(text, &bytes), HK_BAD_INPUT) << text;
}

TEST(Numbers, TimesTakeUnitsOrAClock) {
  const std::map<std::string, double> good = {
      {"90", 90},     {"50m", 3000},      {"1h30m", 5400},       {"250ms", 0.25},
      {"2d", 172800}, {"01:30:05", 5405}, {"1-00:00:00", 86400}, {"2-01:30", 178200},
      {"0-12", 43200}};
  double seconds = 0;
  for (const auto &[text, value] : good) {
    ASSERT_OK(shim_parse_seconds(text.c_str(), &seconds));
    EXPECT_DOUBLE_EQ(seconds, value);
  }
  for (const char *text : {"", "0s", "5x", "1h30", "10:00", "1-", "1-2:3:4:5", "-1s", "1e999s"})
    EXPECT_EQ(shim_parse_seconds(text, &seconds), HK_BAD_INPUT) << text;
}

TEST(Numbers, PrintShortAndExact) {
  EXPECT_STREQ(shim_format_real(0.03).text, "0.03");
  EXPECT_STREQ(shim_format_real(1).text, "1");
  EXPECT_STREQ(shim_format_real(0.00001).text, "0.00001");
  EXPECT_STREQ(shim_format_real(0.1 + 0.2).text, "0.30000000000000004");
  EXPECT_STREQ(shim_format_u128(1, 0).text, "18446744073709551616");
  EXPECT_STREQ(shim_format_u128(UINT64_MAX, UINT64_MAX).text,
               "340282366920938463463374607431768211455");
  EXPECT_STREQ(shim_format_with_error(0.0319, 0.00023).text, "0.03190(23)");
  EXPECT_STREQ(shim_format_with_error(0.5927, 0.000998).text, "0.5927(10)");
}

TEST(Sublattices, HaveTheirRankAndPeriod) {
  const std::vector<std::tuple<const char *, int, uint32_t>> cases = {
      {"1,0 0,1", 2, 1},    {"1,1 1,-1", 2, 2},          {"2,2 2,-2", 2, 4},
      {"1,4 4,-1", 2, 17},  {"2,0 3,0 0,4 0,3", 2, 1},   {"2,0 0,3", 2, 6},
      {"1,2 2,4", 1, 0},    {"1,1,0 0,1,1 1,2,1", 2, 0}, {"1,1,1 1,1,-1 1,-1,1", 3, 2},
      {"0,1,0 0,0,1", 2, 0}};
  for (const auto &[offsets, rank, period] : cases) {
    int found_rank = 0;
    uint32_t found_period = 0;
    ASSERT_OK(shim_sublattice(offsets, &found_rank, &found_period));
    EXPECT_EQ(std::pair(found_rank, found_period), std::pair(rank, period)) << offsets;
  }
}

} // namespace
