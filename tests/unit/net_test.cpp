// Nets through the public API. The program's tests hold them against a plain statement.
#include <memory>
#include <thread>

#include "harness.h"

namespace {

using Net = std::unique_ptr<hk_net, decltype(&hk_net_free)>;

Net open_net(const char *lattice, int dim = 0) {
  hk_net *net = nullptr;
  EXPECT_EQ(hk_net_open(lattice, dim, &net), HK_OK) << hk_last_error();
  return {net, hk_net_free};
}

std::vector<int32_t> edges_of(const hk_net *net) {
  int dim;
  size_t count;
  hk_net_describe(net, &dim, nullptr, &count);
  std::vector<int32_t> edges(count * static_cast<size_t>(dim + 2));
  EXPECT_EQ(hk_net_edges(net, edges.data()), HK_OK);
  return edges;
}

TEST(Net, EdgesPointsAndTheNameGiveOneHoneycomb) {
  const int32_t edges[] = {1, 0, 0, 0, 0, 1, -1, 0, 1, 0, 0, 1};
  const double cell[] = {1.5, 0.8660254, 1.5, -0.8660254}, positions[] = {0, 0, 1, 0};
  hk_net *listed, *drawn;
  ASSERT_OK(hk_net_create(nullptr, 2, 2, edges, 3, &listed));
  ASSERT_OK(hk_net_from_points("mine", 2, cell, positions, 2, 1.1, &drawn));
  EXPECT_EQ(edges_of(listed), edges_of(open_net("honeycomb").get()));
  EXPECT_EQ(edges_of(drawn), edges_of(listed));
  EXPECT_STREQ(hk_net_describe(drawn, nullptr, nullptr, nullptr), "mine");
  hk_net_free(listed);
  hk_net_free(drawn);
}

TEST(Net, AJobKeepsANetThatItsCallerHasFreed) {
  hk_job *job;
  hk_results *results;
  ASSERT_OK(hk_job_create("grow", &job));
  ASSERT_OK(hk_job_add_net(job, open_net("kagome", 5).get()));
  ASSERT_OK(hk_job_set(job, "mass", "256"));
  ASSERT_OK(hk_job_set(job, "n", "5"));
  ASSERT_OK(hk_job_run(job, &results));
  hk_job_free(job);
  EXPECT_EQ(
      Results(results).csv(),
      Job("grow", {{"lattice", "kagome"}, {"dim", "5"}, {"mass", "256"}, {"n", "5"}}).run().csv());
}

TEST(Net, ThreadsWithEqualNetsDoNotDisturbEachOther) {
  const Options job = {{"lattice", "srs"}, {"mass", "512"}, {"n", "3"}, {"model", "bond"}};
  const std::string expected = Job("grow", job).run().csv();
  std::vector<std::thread> threads(4);
  for (std::thread &thread : threads)
    thread = std::thread([&] {
      for (int round = 0; round < 10; round++)
        EXPECT_EQ(Job("grow", job).run().csv(), expected);
    });
  for (std::thread &thread : threads)
    thread.join();
}

TEST(Net, GrowthAgreesWithItsReferenceAtAnyDegree) {
  for (const char *model : {"site", "bond"})
    for (const char *shells : {"1", "1-4", "1-150"})
      EXPECT_EQ(rows_of(Job("grow", {{"lattice", "3.12.12"},
                                     {"neighbours", shells},
                                     {"model", model},
                                     {"mass", "512"},
                                     {"n", "2"},
                                     {"verify-every", "1"}})
                            .run()
                            .csv())
                    .size(),
                10U);
}

// 101 vertices take the kernel's other path, and a shift of 9 is longer than the box.
TEST(Net, AFullTorusIsOneClusterThatWindsAlongEveryAxis) {
  std::vector<int32_t> ring = {0, 0, 1, 0, 50, 3, 9, -9, 100, 0, 0, 1};
  for (int32_t vertex = 0; vertex < 100; vertex++)
    ring.insert(ring.end(), {vertex, vertex + 1, 0, 0});
  hk_net *net;
  ASSERT_OK(hk_net_create("ring", 2, 101, ring.data(), ring.size() / 4, &net));
  const uint64_t shape[] = {4, 3}, cells = 12;
  for (const std::string model : {"site", "bond"}) {
    hk_labeller *labeller;
    std::vector<uint32_t> labels(cells * 101);
    ASSERT_OK(hk_labeller_create_for_net(net, shape, &labeller));
    ASSERT_OK(hk_labeller_set(labeller, "model", model.c_str()));
    ASSERT_OK(hk_labeller_set(labeller, "boundary", "torus"));
    ASSERT_OK(hk_label_sample(labeller, 1, 0, 1, labels.data(), sizeof labels[0]));
    EXPECT_EQ(labels, std::vector<uint32_t>(labels.size(), 1));
    EXPECT_EQ(hk_get(labeller, HK_OCCUPIED), cells * (model == "site" ? 101 : 103));
    EXPECT_EQ(hk_get(labeller, HK_WRAPPING_ALL), 1U);
    EXPECT_EQ(hk_labeller_set(labeller, "neighbours", "2NN"), HK_BAD_INPUT);
    EXPECT_EQ(hk_label_values(labeller, "uint32", labels.data(), nullptr, 0), HK_BAD_INPUT);
    hk_labeller_free(labeller);
  }
  hk_net_free(net);
}

TEST(Net, EachSiteOfOneCellLiesOnAllFaces) {
  const uint64_t shape[] = {1, 1, 1};
  hk_labeller *labeller;
  ASSERT_OK(hk_labeller_create_for_net(open_net("pyrochlore").get(), shape, &labeller));
  ASSERT_OK(hk_labeller_set(labeller, "model", "bond"));
  ASSERT_OK(hk_label_sample(labeller, 1, 0, 0, nullptr, 0));
  for (int axis = 0; axis < 3; axis++)
    EXPECT_EQ(hk_get_spanning(labeller, axis), 4U);
  hk_labeller_free(labeller);
}

} // namespace
