#include <regex>

#include "harness.h"
#include "shim.h"

namespace {

const std::string header =
    "dim,neighbours,boundary,L,seed,first_sample,samples,p,spanning,W,W_low,W_high\n";
const std::string first_row = "4,2NN+NN,open,8,1,0,2000,0.06,500,0.250000,0.231514,0.269444\n";
const std::string second_row = "4,2NN+NN,open,8,1,0,2000,0.065,1500,0.750000,0.730556,0.768486\n";
const std::string clean = header + first_row + second_row;
const std::string short_header = "dim,neighbours,boundary,L,seed,first_sample,samples,p,spanning\n";

// The file as hkperc would write it again, or the message.
std::string reread(const std::string &text) {
  char *written = nullptr;
  const hk_status status = shim_rewrite_results(text.data(), text.size(), &written);
  std::string result = status == HK_OK ? written : hk_last_error();
  free(written);
  return result;
}

std::string replaced(const std::string &text, const char *pattern, const char *by) {
  return std::regex_replace(text, std::regex(pattern), by);
}

std::string widened(const std::string &text, size_t bytes, bool big_endian) {
  std::string wide;
  for (const char c : text)
    wide += big_endian ? std::string(bytes - 1, '\0') + c : c + std::string(bytes - 1, '\0');
  return wide;
}

TEST(Results, ReadsTheSameHoweverItWasSaved) {
  const std::string semicolons = replaced(replaced(clean, ",", ";"), "\\.", ",");
  const std::map<std::string, std::string> variants = {
      {"as written", clean},
      {"no last line end", clean.substr(0, clean.size() - 1)},
      {"BOM", "\xef\xbb\xbf" + clean},
      {"CRLF", replaced(clean, "\n", "\r\n")},
      {"CR", replaced(clean, "\n", "\r")},
      {"UTF-16", "\xff\xfe" + widened(replaced(clean, ",", "\t"), 2, false)},
      {"UTF-16BE", "\xfe\xff" + widened(clean, 2, true)},
      {"UTF-16 without a mark", widened(clean, 2, false)},
      {"UTF-32", widened(clean, 4, false)},
      {"quotes", replaced(clean, "[^,\n]+", "\"$&\"")},
      {"spaces", replaced(clean, ",", " ,\xc2\xa0")},
      {"semicolons", "sep=;\n" + semicolons},
      {"quoted decimal commas", replaced(clean, "0\\.(\\d+)", "\"0,$1\"")},
      {"thousands", replaced(replaced(semicolons, "2000", "2.000"), "1500", "1 500")},
      {"quoted thousands", replaced(clean, "2000", "\"2,000\"")},
      {"percent", replaced(replaced(clean, "0.250000", "25%"), "0.065", "6.5 %")},
      {"scientific", replaced(replaced(clean, "2000", "2.00E+03"), "0.06,", "6.00E-02,")},
      {"letter case",
       replaced(replaced(clean, "first_sample", "First Sample"), "2NN\\+NN,open", "nn+2nn,OPEN")},
      {"title and blank rows",
       "Run of 5\" \xe9t\xe9,,\n\n" + header + ",,,,\n" + second_row + "\n" + first_row},
      {"other columns",
       "note,spanning,p,samples,first_sample,seed,L,boundary,neighbors,dim\n"
       "\"a, "
       "\"\"b\"\"\nc\",500,.06,2000,0,1,8,open,2NN+NN,4\n,1500,.065,2000,0,1,8,open,2NN+NN,4\n"},
      {"joined",
       header + first_row + "\xef\xbb\xbfSecond part\n" + replaced(header + second_row, ",", ";")},
      {"joined sample ranges",
       short_header + "4,2NN+NN,open,8,1,1,1999,0.06,500\n4,2NN+NN,open,8,1,1,1999,0.065,1499\n" +
           short_header + "4,2NN+NN,open,8,1,0,1,0.06,0\n4,2NN+NN,open,8,1,0,1,0.065,1\n"},
      {"the five-number form",
       "hkperc: 2 CPU threads\n# 4D: 2NN+NN\n#   L   N_run   L4\n# 8 2000 4096\n# seed = 1\n"
       "  0.060000   0.250\n  0.065000   0.750\n# Time = 0.1 seconds.\n"},
  };
  for (const auto &[name, text] : variants)
    EXPECT_EQ(reread(text), clean) << name;
}

const std::string from_the_paper =
    " # 4D: 2N3N4N\n #   L   N_run   L4\n #          80         100    40960000\n"
    "  0.031900   0.310\n  0.032000   0.290\n# Time =   14.948 seconds.\n";

TEST(Results, ReadsThePapersOutputWhoseWMayFall) {
  const std::string table = reread(from_the_paper);
  EXPECT_TRUE(mentions(table, "\n4,3NN+2NN+NN,open,80,"));
  EXPECT_TRUE(mentions(table, ",100,0.0319,31,"));
  EXPECT_TRUE(mentions(table, ",100,0.032,29,"));
}

TEST(Results, TwoRunsOfThePapersProgramPoolButTwoCopiesDoNot) {
  EXPECT_EQ(
      split(reread(from_the_paper + replaced(from_the_paper, "14.948", "15.001")), '\n').size(),
      5U);
  EXPECT_TRUE(mentions(reread(from_the_paper + from_the_paper), "twice"));
}

TEST(Results, DamageGetsTheFileTheLineAndTheCause) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"hello\n", "run.csv:1:", "not a results file"},
      {std::string("PK\3\4\0\0", 6), "run.csv:1:", "not text"},
      {replaced(clean, "seed,", ""), "run.csv:1:", "no column seed"},
      {replaced(clean, "W_low", "P"), "run.csv:1:", "two columns"},
      {clean.substr(0, clean.size() - 25), "run.csv:3:", "cut short"},
      {header + first_row + "garbage\n" + second_row, "run.csv:3:", "neither"},
      {header + first_row + "\"" + second_row, "run.csv:3:", "quote"},
      {replaced(clean, "1500", "2500"), "run.csv:3:", "outside 0 to 2000"},
      {replaced(clean, "1500", "1400"), "run.csv:3:", "W is 0.750000"},
      {replaced(clean, "0.065", "1.065"), "run.csv:3:", "outside 0 to 1"},
      {replaced(clean, "0.065", "0.055"), "run.csv:2:", "fewer samples span"},
      {replaced(clean, "2000", "2.000"), "run.csv:2:", "thousands"},
      {replaced(clean, "8,1,0", "8,1.23457E+18,0"), "run.csv:2:", "lost digits"},
      {replaced(clean, "open", "sphere"), "run.csv:2:", "torus"},
      {clean + clean, "run.csv:5:", "twice"},
      {clean + replaced(first_row, ",0,2000", ",1999,2000"), "run.csv:4:", "twice"},
      {replaced(from_the_paper, "0.290\n.*\n", "0.2"), "run.csv:5:", "cut short"},
  };
  for (const auto &[text, place, cause] : cases) {
    EXPECT_TRUE(mentions(reread(text), place));
    EXPECT_TRUE(mentions(reread(text), cause));
  }
}

} // namespace
