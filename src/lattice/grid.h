/* The grid of a sweep: its values of the occupation probability p. */
#ifndef HK_LATTICE_GRID_H
#define HK_LATTICE_GRID_H

#include <stdbool.h>

#include "base/status.h"

enum { HK_MAX_GRID_POINTS = 1000000 };

/* `p` rises strictly, and belongs to the grid. */
typedef struct {
  double *p;
  size_t points;
} hk_grid;

/* Parses one value, a comma list in any order, or min:max:step. A range is stepped in decimal, and
 * holds both its ends even where the last step falls short. `what` names the option in messages. */
hk_status hk_grid_parse(const char *what, const char *text, hk_grid *grid);
/* Fails unless the values rise within 0 to 1 and are not too many. */
hk_status hk_grid_check(const double *p, size_t points);
/* Checks the values, and makes a grid of a copy of them. */
hk_status hk_grid_copy(const double *p, size_t points, hk_grid *grid);
/* Sorts `p`, drops repeats, and returns how many are left. */
size_t hk_sort_distinct(double *p, size_t count);
/* Returns whether two grids have the same points. */
bool hk_grids_equal(const hk_grid *a, const hk_grid *b);
/* Frees the points, and leaves the grid empty. */
void hk_grid_free(hk_grid *grid);

/* A grid as cutoffs of the field, which need not all differ. A sample's *onset* is the index of
 * the first cutoff at which it spans, or `count` if it spans at none. */
typedef struct {
  const uint64_t *cutoffs;
  uint32_t count;
} hk_cutoffs;

/* Returns the onset of a sample with this critical value: the first index whose cutoff is above
 * `value`, or `count`. */
static inline uint32_t hk_onset_of(hk_cutoffs grid, uint64_t value) {
  uint32_t low = 0, high = grid.count;
  while (low < high) {
    const uint32_t middle = low + (high - low) / 2;
    if (grid.cutoffs[middle] > value)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

#endif
