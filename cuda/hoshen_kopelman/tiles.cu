/* Cuts a slab into tiles, and works out which words of them are linked. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "hoshen_kopelman/driver.cuh"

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

/* The links' mean length along each axis, in slices, rows or words. */
static void measure_links(const hk_slab *slab, const hk_links *links, double mean_step[HK_AXES]) {
  double total = 0;
  for (const hk_row_links *row = links->rows; row < links->rows + links->count; row++)
    for (int step = -HK_MAX_REACH; step <= HK_MAX_REACH; step++) {
      if (!(row->steps & hk_step_bit(step)))
        continue;
      for (int axis = 0; axis < (int)slab->dim - 1; axis++)
        mean_step[hk_kernel_axis((int)slab->dim, axis)] += abs(row->row.step[axis]);
      mean_step[HK_WORD_AXIS] += abs(step) / 32.0;
      total++;
    }
  for (int axis = 0; axis < HK_AXES; axis++)
    mean_step[axis] /= fmax(total, 1);
}

void hk_choose_tile(hk_slab *slab, const hk_links *links) {
  double mean_step[HK_AXES] = {0};
  measure_links(slab, links, mean_step);
  search self = {slab->extent, mean_step, {0}, {1, 1, 1, 1, 1, 1}, INFINITY};
  try_sides(&self, 0, HK_BLOCK_THREADS);
  for (int axis = 0; axis < HK_AXES; axis++) {
    slab->tile[axis] = self.best[axis];
    slab->tile_inverse[axis] = (uint32_t)hk_ceil_div(1 << 16, self.best[axis]);
  }
}

/* Those of the row's steps that can lead into the word `column` further along. */
static uint32_t steps_into(const hk_slab *slab, const hk_row_links *row, int column) {
  const uint32_t backward = hk_step_bit(0) - 1;
  if (column != 0)
    return slab->extent[HK_WORD_AXIS] == 1 ? 0
           : column < 0                    ? row->steps & backward
                                           : row->steps & ~(2 * backward + 1);
  const hk_offset own_row = {};
  const bool within_runs = slab->runs && memcmp(&row->row, &own_row, sizeof own_row) == 0;
  return within_runs ? row->steps & ~hk_step_bit(-1) : row->steps;
}

static hk_neighbour neighbour_of(const hk_slab *slab, const hk_row_links *row, int column,
                                 uint32_t steps) {
  int step[HK_AXES] = {0, 0, 0, 0, 0, column}, tile_stride = 1;
  for (int axis = 0; axis < (int)slab->dim - 1; axis++)
    step[hk_kernel_axis((int)slab->dim, axis)] = (int)row->row.step[axis];
  hk_neighbour made = {};
  for (int axis = HK_AXES - 1; axis >= 0; axis--) {
    made.needs |= hk_room_needed(axis, step[axis]);
    made.in_slab += (uint32_t)step[axis] * slab->stride[axis];
    made.in_tile += (uint32_t)(step[axis] * tile_stride);
    tile_stride *= (int)slab->tile[axis];
  }
  for (int each = -HK_MAX_REACH; each <= HK_MAX_REACH; each++)
    made.steps_back |= steps & hk_step_bit(each) ? hk_step_bit(-each) : 0;
  made.shift = (uint32_t)(63 - HK_MAX_REACH + 32 * column);
  return made;
}

hk_status hk_tabulate_links(const hk_slab *slab, const hk_links *links, hk_buffer *groups,
                            hk_buffer *neighbours) {
  for (int column = -1; column <= 1; column++) {
    bool seen[2 << 2 * HK_MAX_REACH] = {true};
    for (size_t first = 0; first < links->count; first++) {
      const uint32_t steps = steps_into(slab, &links->rows[first], column);
      if (seen[steps])
        continue;
      seen[steps] = true;
      for (size_t i = first; i < links->count; i++) {
        const hk_neighbour neighbour = neighbour_of(slab, &links->rows[i], column, steps);
        if (steps_into(slab, &links->rows[i], column) == steps)
          HK_TRY(hk_buffer_append(neighbours, &neighbour, sizeof neighbour));
      }
      const hk_link_group group = {steps, (uint32_t)(31 - HK_MAX_REACH - 32 * column),
                                   (uint32_t)(neighbours->size / sizeof(hk_neighbour))};
      HK_TRY(hk_buffer_append(groups, &group, sizeof group));
    }
  }
  return HK_OK;
}
