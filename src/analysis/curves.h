/* W(p; L) of one family: all series of a size pooled point by point. */
#ifndef HK_CURVES_H
#define HK_CURVES_H

#include "results/results.h"

enum { HK_MAX_SIZES = 256 };

typedef struct {
  uint32_t side;
  size_t points;
  double *p, *samples, *w;
  double *rising; /* w where it never falls, else the closest curve that does not */
  const hk_series *series;
  size_t series_count;
} hk_curve;

/* By rising size. They borrow the results. */
typedef struct {
  hk_family family;
  hk_curve curves[HK_MAX_SIZES];
  size_t count;
} hk_curves;

/* Pools the family whose series start at `*next`, and moves that past them. Free it even on
 * failure. */
hk_status hk_curves_create(const hk_results *results, size_t *next, hk_curves *curves);
void hk_curves_free(hk_curves *curves);

/* Replaces W by that of a bootstrap replica, or restores it if `random` is NULL. Whole samples are
 * redrawn, so the correlation along p is kept. */
void hk_curves_resample(hk_curves *curves, uint64_t *random);

/* Interpolated linearly, within the curve's range. */
double hk_curve_at(const hk_curve *curve, const double *values, double p);

/* The p at which W reaches `level`, and in `*step` the spacing of the grid there. A level outside
 * the curve gives its end. */
double hk_curve_quantile(const hk_curve *curve, double level, double *step);

/* The mean of the quantiles between two levels of W; about a mean critical value. */
double hk_curve_location(const hk_curve *curve, double low, double high);
/* About the standard deviation of critical values, from the quantiles at two levels. */
double hk_curve_width(const hk_curve *curve, double low, double high);

#endif
