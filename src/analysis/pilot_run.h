/* Finds the grid of p that fits one size's curve, from a few samples. */
#ifndef HK_SCOUT_H
#define HK_SCOUT_H

#include "analysis/design.h"
#include "results/results.h"

/* How many of its widths a grid reaches to each side of a curve. */
#define HK_GRID_WIDTHS 4.5

/* All of the profile but its cost. Sets `*covered` if the grid holds nearly the whole rise of W. */
hk_status hk_profile_series(hk_series *series, hk_size_profile *profile, bool *covered);

/* Counts the same samples on whatever grid it is given, in place of its earlier counts. */
typedef hk_status hk_grid_counter(void *context, const hk_grid *grid, hk_series **series);

/* Tries grids, starting from a guess of the curve, until the last one counted fits. */
hk_status hk_scout(double location, double width, hk_grid_counter *count, void *context);

#endif
