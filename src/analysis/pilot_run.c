#include "analysis/pilot_run.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "analysis/curves.h"

enum { MAX_WIDENINGS = 6 };

/* Whole multiples of a step of 1, 2 or 5 times a power of ten, which print short. */
static hk_status decimal_grid(double low, double high, double widest_step, hk_grid *grid) {
  const double step = fmin(fmax(widest_step, 1e-9), 0.05);
  const int exponent = (int)floor(log10(step));
  const double lead = step / pow(10, exponent), digit = lead >= 5 ? 5 : lead >= 2 ? 2 : 1;
  const double one = round(pow(10, -exponent)), unit = digit / one;
  char range[128];
  snprintf(range, sizeof range, "%.0fe%d:%.0fe%d:%.0fe%d",
           fmin(fmax(floor(low / unit) * digit, 0), one - digit), exponent,
           fmax(fmin(ceil(high / unit) * digit, one), digit), exponent, digit, exponent);
  return hk_grid_parse("grid", range, grid);
}

hk_status hk_profile_series(hk_series *series, hk_size_profile *profile, bool *covered) {
  const hk_results alone = {.series = series, .count = 1};
  hk_curves curves;
  size_t next = 0;
  const hk_status status = hk_curves_create(&alone, &next, &curves);
  if (status == HK_OK) {
    const hk_curve *curve = &curves.curves[0];
    *covered = curve->w[0] <= 0.05 && curve->w[curve->points - 1] >= 0.95;
    *profile = (hk_size_profile){.side = series->side,
                                 .pseudo_p_c = hk_pseudo_critical_point(curve, 0.05, 0.95),
                                 .width = fmax(hk_curve_width(curve, 0.1, 0.9), 1e-9),
                                 .samples = (double)series->samples};
  }
  hk_curves_free(&curves);
  return status;
}

/* Every try has the same samples, so where a few lie far out in the tail, the grid must reach
 * further: a coarser one would only be narrowed again. */
hk_status hk_pilot_run(double pseudo_p_c, double width, hk_grid_counter *count, void *context) {
  hk_size_profile found = {0};
  double reach = HK_GRID_WIDTHS;
  bool measured = false;
  for (int tries = 0, widenings = 0; widenings < MAX_WIDENINGS; tries++) {
    hk_grid grid;
    hk_series *series;
    bool covered;
    HK_TRY(decimal_grid(pseudo_p_c - reach * width, pseudo_p_c + reach * width, width / 3, &grid));
    const hk_status status = count(context, &grid, &series);
    hk_grid_free(&grid);
    HK_TRY(status);
    HK_TRY(hk_profile_series(series, &found, &covered));
    const bool centred = fabs(found.pseudo_p_c - pseudo_p_c) < 1.25 * width;
    const bool fits = centred && found.width > width / 2 && found.width < 1.6 * width;
    if (covered && (fits || tries >= 2 * MAX_WIDENINGS))
      return HK_OK;
    pseudo_p_c = found.pseudo_p_c;
    measured |= covered;
    if (covered)
      width = found.width;
    else if (measured || fits)
      reach *= 2;
    else
      width *= 3;
    widenings += !covered;
  }
  return hk_fail(HK_FAILED, "W does not rise from 0 to 1 at L = %" PRIu32, (uint32_t)found.side);
}
