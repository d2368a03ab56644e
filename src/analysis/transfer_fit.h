/* The threshold from the roots p(n) of a transfer matrix (Jacobsen, J. Phys. A 48, 454003), which
 * tend to p_c as n^-4, or as n^-6 on lattices with a threefold axis. They are fitted to
 *
 *   p(n) = p_c + sum over k of a_k * x^k,   x = l / sqrt(n^2 + l^2),   k = 4, 6, 7, 8, ...
 *
 * For large n that is a series in 1 / n, but unlike one it still converges at n = 1. The
 * amplitudes a_k have Gaussian priors with a common scale, which the data fix. Fits with several
 * lengths l, and with or without the term k = 4 and the odd terms, are averaged by their evidence
 * (Bayesian model averaging). */
#ifndef HK_ANALYSIS_TRANSFER_FIT_H
#define HK_ANALYSIS_TRANSFER_FIT_H

#include "analysis/statistics.h"
#include "results/results.h"

enum { HK_FEWEST_WIDTHS = 3 };

typedef struct {
  hk_lattice_type type;
  hk_threshold found; /* all of its error is systematic, and it has no chi-squared */
  size_t count;
  double p[HK_MOST_WIDTHS]; /* p(n), from n = 1 on */
  int64_t direction[2];     /* one step round the cylinder, in cells */
  bool is_solved;           /* p(n) does not depend on n */
  int leading_power;        /* of 1 / n: 4 or 6, whichever the fits favour */
} hk_transfer_estimate;

/* Estimates the threshold from a series of the kind HK_TRANSFER_ROOTS. */
void hk_estimate_transfer(const hk_series *roots, hk_transfer_estimate *estimate);

/* Returns the fitted p(n) of an estimate that is not missing. `width` may be infinite. */
double hk_transfer_fit_at(const hk_transfer_estimate *estimate, double width);

#endif
