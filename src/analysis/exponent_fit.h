/* Critical exponents by finite-size scaling on tori at the threshold. With x for the length,
 *
 *   the slope of the wrapping probability in p  grows as x^(1/nu),
 *   the largest cluster                         as x^d_f, and
 *   the sum of squared sizes, for each site,    as x^(gamma/nu).
 *
 * A slope in p is the covariance with the number of occupied sites or bonds, over p (1 - p). Each
 * observable Y is fitted on its own to
 *
 *   ln Y = y ln x + a + sum over k of b_k (l / x)^w_k + c d(ln Y)/dp,   w_k = 3 omega / 4, omega,
 * 2, 3.
 *
 * The exponent y is free, and no input of its fit. The amplitudes b_k have Gaussian priors, and
 * fits with many lengths l are averaged by their evidence. The prior of c is the error of p_c. */
#ifndef HK_ANALYSIS_EXPONENT_FIT_H
#define HK_ANALYSIS_EXPONENT_FIT_H

#include "analysis/statistics.h"
#include "results/results.h"

enum { HK_MOST_EXPONENT_DIM = 5 };

/* One observable against the side of the torus. */
typedef struct {
  const char *missing; /* NULL, or why the data do not support the exponent */
  double value, error; /* of the exponent */
  double chi2, quality;
  int degrees;
  size_t count;
  double side[HK_MAX_FIT_POINTS];
  double mean[HK_MAX_FIT_POINTS], relative_error[HK_MAX_FIT_POINTS]; /* at p_c */
  double fitted[HK_MAX_FIT_POINTS];
} hk_power_law;

typedef struct {
  hk_lattice_type type;
  hk_threshold threshold;
  hk_power_law laws[HK_OBSERVABLES]; /* they give 1/nu, d_f and gamma/nu */
} hk_exponent_estimate;

/* Returns the length of a torus of so many cells, in units in which the links are about 1 long. */
double hk_scaling_length(const hk_lattice_type *type, double side);

/* Fits the series of HK_CRITICAL_SUMS of one lattice, given its threshold. */
void hk_estimate_exponents(const hk_results *tori, const hk_threshold *threshold,
                           hk_exponent_estimate *estimate);

#endif
