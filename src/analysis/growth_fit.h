/* The threshold from invasion percolation (Mertens and Moore, Phys. Rev. E 98, 022120). With T
 * sites tested and N taken, the ratio is extrapolated to infinite mass N:
 *
 *   mean T / N = 1/p_c + N^(-sigma) * (a + e * ln N + sum over k of b_k * N^(-w_k)),
 *   w_k = Omega, 2 Omega, 3 Omega, sigma, 2 sigma, 1 - sigma, 1, 3/2.
 *
 * Each correction amplitude b_k has a Gaussian prior with mean zero and width 10 |a|, which leaves
 * b_k to the data wherever they can tell. The term with e carries the uncertainty of sigma. Only
 * universal exponents enter. */
#ifndef HK_ANALYSIS_GROWTH_FIT_H
#define HK_ANALYSIS_GROWTH_FIT_H

#include "analysis/statistics.h"
#include "results/results.h"

typedef struct {
  double samples;
  double mean, error; /* of T / N */
  /* The mean less the fit, in errors, after what the mass before foretells of it. Unlike the
   * means, these are independent. */
  double residual;
} hk_mass_estimate;

typedef struct {
  hk_lattice_type type;
  hk_threshold found;
  int first, last; /* log2 of the smallest and largest mass fitted; `last` is always set */
  double sites;    /* taken by all clusters */
  hk_mass_estimate masses[HK_MASSES];
  hk_power_fit fit;
} hk_growth_estimate;

/* Estimates the threshold of the lattice type whose growth sums start at index `*next`, and moves
 * that index past them. */
void hk_estimate_growth(const hk_results *results, size_t *next, hk_growth_estimate *estimate);

/* Returns the power of 1 / N with which T / N approaches its limit. */
double hk_leading_power(int dim);
/* Returns log2 of the least mass that an estimate needs, for at least 16 clusters. */
int hk_least_log2_mass(const hk_lattice_type *type);

/* Returns the fitted T / N at one mass. */
double hk_growth_fit_at(const hk_growth_estimate *estimate, double mass);

#endif
