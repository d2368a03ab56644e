/* The spanning probability W(p; L) of one lattice type. All series of one size are pooled point by
 * point, and the curves can be resampled for a bootstrap. */
#ifndef HK_ANALYSIS_CURVES_H
#define HK_ANALYSIS_CURVES_H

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

/* The curves of all sizes, by rising size. They borrow the results that they were made from. */
typedef struct {
  hk_lattice_type type;
  hk_curve curves[HK_MAX_SIZES];
  size_t count;
} hk_curves;

/* Pools the spanning counts of the lattice type whose series start at index `*next`, and moves
 * that index past them. Free the curves also after a failure. */
hk_status hk_curves_create(const hk_results *results, size_t *next, hk_curves *curves);
/* Frees the values of all curves. */
void hk_curves_free(hk_curves *curves);

/* Replaces W by that of a bootstrap replica, or restores W if `random` is NULL. Whole samples are
 * redrawn, so the correlation along p is kept. */
void hk_curves_resample(hk_curves *curves, uint64_t *random);

/* Returns `values`, of which there is one for each point of the curve, interpolated linearly at
 * `p`. Outside the curve's range it returns the value at the nearer end. */
double hk_curve_at(const hk_curve *curve, const double *values, double p);

/* Returns the p at which W reaches `level`, and sets `*step` to the spacing of the grid there. A
 * level outside the curve gives the curve's end. */
double hk_curve_quantile(const hk_curve *curve, double level, double *step);

/* Returns the pseudo-critical point p_c(L): the mean of the curve's quantiles between two levels
 * of W. */
double hk_pseudo_critical_point(const hk_curve *curve, double low, double high);
/* Estimates the standard deviation of the samples' critical values from the quantiles at two
 * levels of W. */
double hk_curve_width(const hk_curve *curve, double low, double high);

#endif
