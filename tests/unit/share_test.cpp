#include <cmath>
#include <filesystem>
#include <fstream>

#include "harness.h"
#include "shim.h"

namespace {

using Masks = std::vector<uint64_t>;

Masks threads(const Masks &cores) {
  Masks counts;
  for (size_t rank = 0; rank < cores.size(); rank++)
    counts.push_back(
        shim_place_cores(cores.data(), static_cast<int>(cores.size()), static_cast<int>(rank)));
  return counts;
}

Masks gpus(const Masks &seen, bool must_have_one = false) {
  Masks taken;
  for (size_t rank = 0; rank < seen.size(); rank++)
    taken.push_back(shim_place_gpus(seen.data(), static_cast<int>(seen.size()),
                                    static_cast<int>(rank), must_have_one));
  return taken;
}

TEST(Share, RanksShareTheCoresThatTheySee) {
  EXPECT_EQ(threads({0xff}), (Masks{8}));
  EXPECT_EQ(threads({0xff, 0xff, 0xff}), (Masks{3, 3, 2}));
  EXPECT_EQ(threads({0x1, 0x2}), (Masks{1, 1}));
  EXPECT_EQ(threads({0x0f, 0xf0, 0x0f}), (Masks{2, 4, 2}));
  EXPECT_EQ(threads({0x3, 0x3, 0x3}), (Masks{1, 1, 1}));
}

TEST(Share, EachGpuGoesToOneRank) {
  EXPECT_EQ(gpus({0x3, 0x3, 0x3, 0x3}), (Masks{0x1, 0x2, 0, 0}));
  EXPECT_EQ(gpus({0x4, 0x1, 0x2}), (Masks{0x4, 0x1, 0x2}));
  EXPECT_EQ(gpus({0x1, 0x1, 0x2, 0x2}), (Masks{0x1, 0, 0x2, 0}));
  EXPECT_EQ(gpus({0xf, 0xf}), (Masks{0x5, 0xa}));
  EXPECT_EQ(gpus({0, 0x1}), (Masks{0, 0x1}));
}

TEST(Share, RanksThatMustHaveAGpuShareThemEvenly) {
  EXPECT_EQ(gpus({0x3, 0x3, 0x3, 0x3}, true), (Masks{0x1, 0x2, 0x1, 0x2}));
}

// The limits on cores and memory, from a made-up /proc/self/cgroup and files under /sys/fs/cgroup.
std::pair<double, double> group_limits(const std::string &groups, const Row &files) {
  std::string root = testing::TempDir() + "hkperc-XXXXXX";
  EXPECT_NE(mkdtemp(root.data()), nullptr);
  Row all = {{"/proc/self/cgroup", groups}};
  for (const auto &[name, text] : files)
    all["/sys/fs/cgroup/" + name] = text;
  for (const auto &[name, text] : all) {
    std::filesystem::create_directories(std::filesystem::path(root + name).parent_path());
    std::ofstream(root + name) << text << "\n";
  }
  const std::pair limits = {shim_group_cores(root.c_str()), shim_group_memory(root.c_str())};
  std::filesystem::remove_all(root);
  return limits;
}

TEST(Share, TheTightestLimitOfAControlGroupCountsInEitherVersion) {
  const double none = HUGE_VAL;
  EXPECT_EQ(group_limits("0::/job/task", {{"job/cpu.max", "250000 100000"},
                                          {"job/task/cpu.max", "max 100000"},
                                          {"job/task/memory.max", "4096"}}),
            std::pair(2.5, 4096.0));
  for (const std::string mount : {"cpu", "cpu,cpuacct"})
    EXPECT_EQ(group_limits("5:cpuset:/\n4:cpu,cpuacct:/job/task\n3:memory:/docker/box\n0::/",
                           {{mount + "/job/cpu.cfs_quota_us", "150000"},
                            {mount + "/job/cpu.cfs_period_us", "50000"},
                            {mount + "/job/task/cpu.cfs_quota_us", "-1"},
                            {mount + "/job/task/cpu.cfs_period_us", "100000"},
                            {"memory/memory.limit_in_bytes", "8192"}}),
              std::pair(3.0, 8192.0));
  EXPECT_EQ(group_limits("5:cpuset:/a\n1:cpu:/",
                         {{"cpu/a/cpu.cfs_quota_us", "5"}, {"cpu/a/cpu.cfs_period_us", "5"}}),
            std::pair(none, none));
}

} // namespace
