/* The values of p in a sweep. */
#ifndef HK_GRID_H
#define HK_GRID_H

#include <stdbool.h>

#include "base/status.h"

enum { HK_MAX_GRID_POINTS = 1000000 };

/* `p` rises strictly and belongs to the grid. */
typedef struct {
  double *p;
  size_t points;
} hk_grid;

/* One value, a comma list in any order, or min:max:step. A range is stepped in decimal and holds
 * both its ends, even where the last step falls short. */
hk_status hk_grid_parse(const char *what, const char *text, hk_grid *grid);
/* Fails unless `p` could be a grid. */
hk_status hk_grid_check(const double *p, size_t points);
hk_status hk_grid_copy(const double *p, size_t points, hk_grid *grid);
/* Sorts `p`, drops repeats, and returns how many are left. */
size_t hk_sort_distinct(double *p, size_t count);
bool hk_grids_equal(const hk_grid *a, const hk_grid *b);
void hk_grid_free(hk_grid *grid);

/* The grid as cuts of the field, which need not all differ. A sample's *place* on it is the index
 * of the first cut at which it spans, or `count` if it spans at none. */
typedef struct {
  const uint64_t *cuts;
  uint32_t count;
} hk_cuts;

/* The first index whose cut is above `value`, or `count`. */
static inline uint32_t hk_place_of(hk_cuts grid, uint64_t value) {
  uint32_t low = 0, high = grid.count;
  while (low < high) {
    const uint32_t middle = low + (high - low) / 2;
    if (grid.cuts[middle] > value)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

#endif
