/* Extrapolates the sites tested for each site taken to infinite mass N:
 *
 *   mean T / N = 1/p_c + N^(-sigma) * (a + e * ln N + sum over k of b_k * N^(-w_k)),
 *   w_k = Omega, 2 Omega, 3 Omega, sigma, 2 sigma, 1 - sigma, 1, 3/2.
 *
 * Each b_k has a normal prior ten times as wide as a is large, which leaves it to the data wherever
 * they can tell; e stands for the uncertainty of sigma. Only universal exponents enter. */
#ifndef HK_GROWTH_FIT_H
#define HK_GROWTH_FIT_H

#include "analysis/statistics.h"
#include "results/results.h"

typedef struct {
  double samples;
  double mean, error; /* of T / N */
  /* The mean less the fit, in errors, after what the stage before foretells of it. Unlike the
   * means, these are independent. */
  double residual;
} hk_stage_estimate;

typedef struct {
  hk_family family;
  hk_threshold found;
  int first, last; /* the stages fitted; the last is set in any case */
  double sites;    /* taken by all clusters */
  hk_stage_estimate stages[HK_STAGES];
  hk_power_fit fit;
} hk_growth_estimate;

/* For the family whose ranges start at `*next`, which it moves past them. */
void hk_estimate_growth(const hk_results *results, size_t *next, hk_growth_estimate *estimate);

/* The fit's T / N. */
double hk_growth_fit_at(const hk_growth_estimate *estimate, double mass);

#endif
