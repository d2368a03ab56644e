/* The pilot run for one size: it finds the grid of p that covers the rise of W(p; L), from a few
 * samples. */
#ifndef HK_ANALYSIS_PILOT_RUN_H
#define HK_ANALYSIS_PILOT_RUN_H

#include "analysis/design.h"
#include "results/results.h"

/* How many of its widths a grid reaches to each side of a curve. */
#define HK_GRID_WIDTHS 4.5

/* Fills a size's profile, all but the cost, from one series. Sets `*covered` if the series' grid
 * holds nearly the whole rise of W. */
hk_status hk_profile_series(hk_series *series, hk_size_profile *profile, bool *covered);

/* Counts the same samples on whatever grid it is given, in place of its earlier counts, and points
 * `*series` at the new counts. */
typedef hk_status hk_grid_counter(void *context, const hk_grid *grid, hk_series **series);

/* Calls `count` on one grid after another, starting from a guess of the curve's centre and width,
 * until the last grid fits the curve. */
hk_status hk_pilot_run(double pseudo_p_c, double width, hk_grid_counter *count, void *context);

#endif
