// What the tests share: the public API in C++ form, random cases, and the known answers.
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <memory>
#include <random>

#include "hkperc.h"
#include "oracle.h"

using Options = std::map<std::string, std::string>;

#define ASSERT_OK(call) ASSERT_EQ(call, HK_OK) << hk_last_error()

// The methods throw hk_last_error() on failure.
class Labeller {
public:
  explicit Labeller(const Box &box, const Options &options = {{"backend", "cpu"}});
  hk_labeller *get() const {
    return handle_.get();
  }
  Statistics figures() const;
  std::map<uint64_t, uint64_t> sizes() const;
  Labelling array(const Sites &sites) const;
  Labelling sample(uint64_t seed, uint64_t sample, double p) const;
  std::vector<uint64_t> sweep(uint64_t seed, uint64_t first, uint64_t samples,
                              const std::vector<double> &p) const;

private:
  Box box_;
  std::unique_ptr<hk_labeller, void (*)(hk_labeller *)> handle_;
};

class Results {
public:
  explicit Results(hk_results *results) : handle_(results, hk_results_free) {}
  std::string csv() const;
  // Of the first lattice.
  double estimate(const char *key) const;

private:
  std::unique_ptr<hk_results, void (*)(hk_results *)> handle_;
};

class Job {
public:
  Job(const char *command, const Options &options);
  hk_job *get() const {
    return handle_.get();
  }
  Results run() const;

private:
  std::unique_ptr<hk_job, void (*)(hk_job *)> handle_;
};

testing::AssertionResult same(const Labelling &found, const Labelling &expected);
testing::AssertionResult mentions(const std::string &text, const std::string &part);
// Empty if these options can run here; else why not.
std::string obstacle(const Options &options);
// Empty if a first call with these options succeeds; else its error.
std::string first_failure(const Options &options);

// The engine's raw output, not the distributions of <random>, which differ between libraries.
class Random {
public:
  explicit Random(uint64_t seed) : engine_(seed) {}
  uint64_t bits() {
    return engine_();
  }
  uint64_t below(uint64_t count) {
    return engine_() % count;
  }
  double uniform() {
    return static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  // Any dimension, neighbours, boundary and model, with sides at and around the word sizes. The
  // more bonds a site has, the fewer sites.
  Box box(uint64_t most_sites);
  // The same without bonds.
  Box box_of_sites(uint64_t most_sites);
  // The same without the torus.
  Box box_with_ends(uint64_t most_sites);
  // Mostly near the box's threshold, and sometimes anything.
  double p(const Box &box);

private:
  void choose_neighbours(Box &box);
  std::mt19937_64 engine_;
};

using Row = std::map<std::string, std::string>;
std::vector<std::string> split(const std::string &text, char separator);
std::vector<Row> rows_of(const std::string &csv);
// From tests/data.
std::vector<Row> known_answers(const std::string &name);
Box cube_of(const Row &row);
