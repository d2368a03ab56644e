#include <math.h>
#include <string.h>

#include "driver.cuh"

/* A link in global memory is taken to cost this many in shared memory. */
#define CROSSING_COST 4.0

typedef struct {
  const uint32_t *extent;
  const double *mean_step;
  uint32_t trial[HK_AXES], best[HK_AXES];
  double best_cost;
} search;

static double cost_of_trial(const search *self) {
  double inside = 1, tiles = 1;
  uint64_t words = 1;
  for (int axis = 0; axis < HK_AXES; axis++) {
    const double count = (double)hk_ceil_div(self->extent[axis], self->trial[axis]);
    inside *= fmax(0, 1 - self->mean_step[axis] * (count - 1) / self->extent[axis]);
    tiles *= count;
    words *= self->trial[axis];
  }
  /* Pieces of a row shorter than a 32-byte sector waste part of each access. */
  const uint32_t piece = self->trial[HK_WORD_AXIS];
  const double waste = piece < self->extent[HK_WORD_AXIS] && piece < 8 ? 1.0 / piece : 0;
  return tiles * hk_whole_warps(words) * (1 + CROSSING_COST * (1 - inside) + waste);
}

static void try_sides(search *self, int axis, uint32_t room) { // NOLINT(misc-no-recursion): 6 deep
  if (axis == HK_AXES) {
    const double cost = cost_of_trial(self);
    if (cost < self->best_cost) {
      self->best_cost = cost;
      memcpy(self->best, self->trial, sizeof self->best);
    }
    return;
  }
  const uint32_t extent = self->extent[axis];
  for (uint32_t side = HK_MIN(room, extent); side >= 1; side--) {
    self->trial[axis] = side;
    if (side ==
        hk_ceil_div(extent, hk_ceil_div(extent, side))) /* else a shorter one does as well */
      try_sides(self, axis + 1, room / side);
  }
}

void hk_choose_tile(const uint32_t extent[HK_AXES], const double mean_step[HK_AXES],
                    uint32_t tile[HK_AXES]) {
  search self = {extent, mean_step, {0}, {0}, INFINITY};
  try_sides(&self, 0, HK_BLOCK_THREADS);
  memcpy(tile, self.best, sizeof self.best);
}
