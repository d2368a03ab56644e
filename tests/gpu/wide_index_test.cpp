// Four billion sites would take the emulator hours, so these tests put the engine where it would be
// after them, and check how it goes on.
#include "emulator.h"
#include "harness.h"
#include "hoshen_kopelman/driver.cuh"

namespace {

class WideIndex : public testing::Test {
protected:
  void SetUp() override {
    emulator::reset({});
    hk_engine_request request = {};
    ASSERT_OK(hk_lattice_box(hk_lattice_type_of(3), box.shape.data(), &request.lattice));
    request.goal = HK_GOAL_AXES;
    request.memory = UINT64_MAX;
    request.slab_depth = 2;
    ASSERT_OK(hk_gpu_engine_create(&request, 0, &engine));
  }

  void TearDown() override {
    if (engine)
      engine->free(engine);
  }

  hk_slab &slab() const {
    return reinterpret_cast<hk_gpu_engine *>(engine)->slab;
  }

  const Box box = {{4, 9, 67}};
  hk_engine *engine = nullptr;
  hk_statistics statistics = {};
};

TEST_F(WideIndex, SitesPast32BitsComeFromTheRightPlaceInTheField) {
  const hk_draw draw = hk_draw_of(3, 4, 5, hk_cutoff(0.3));
  const hk_pass pass = {&draw, 1, nullptr, nullptr, nullptr};
  for (const uint64_t first :
       {(uint64_t{1} << 32) - 701, (uint64_t{1} << 34) - 1302, (uint64_t{1} << 62) - 9999}) {
    ASSERT_OK(engine->begin(engine, &pass));
    slab().first_site = first;
    ASSERT_OK(engine->feed(engine, nullptr, 2));
    ASSERT_OK(engine->feed(engine, nullptr, 2));
    ASSERT_OK(engine->finish(engine, &statistics));
    const Statistics found = {statistics.occupied,
                              statistics.clusters,
                              statistics.largest,
                              static_cast<uint64_t>(statistics.sum_squares),
                              {statistics.spanning, statistics.spanning + 3}};
    EXPECT_EQ(found, flood_fill(box, occupancy(box, 3, 5, 0.3, first)).figures) << first;
  }
}

TEST_F(WideIndex, SizesPast32BitsAndTheirSquaresStayExact) {
  // Every other row is full: five separate sheets, each made larger by `extra` half-way.
  std::vector<uint8_t> bits(box.sites());
  for (uint64_t site = 0; site < 2 * box.sites() / 4; site++)
    bits[site / 8] |= (site / 67 % 9 % 2 == 0) << site % 8;
  const uint64_t extra = 0xfedcba987654321 / 4, size = box.shape[0] * 67 + extra;
  const hk_pass pass = {nullptr, 1, nullptr, nullptr};
  ASSERT_OK(engine->begin(engine, &pass));
  ASSERT_OK(engine->feed(engine, bits.data(), 2));
  for (size_t row = 0; row < 9; row += 2)
    slab().sizes[row * slab().extent[HK_WORD_AXIS]] += extra;
  ASSERT_OK(engine->feed(engine, bits.data(), 2));
  ASSERT_OK(engine->finish(engine, &statistics));
  EXPECT_EQ(statistics.largest, size);
  EXPECT_EQ(statistics.occupied, 5 * size);
  EXPECT_TRUE(statistics.sum_squares == 5 * static_cast<hk_u128>(size) * size);
}

TEST_F(WideIndex, ASlicePastTheCellsIsRefusedNotWrapped) {
  hk_engine_request request = {};
  hk_engine *huge = nullptr;
  request.memory = UINT64_MAX;
  ASSERT_OK(hk_lattice_cube(hk_lattice_type_of(4), 2000, &request.lattice));
  EXPECT_EQ(hk_gpu_engine_create(&request, 0, &huge), HK_NO_MEMORY);
  EXPECT_TRUE(mentions(hk_last_error(), "32-bit"));
}

} // namespace
