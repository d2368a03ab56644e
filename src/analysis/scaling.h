/* Finite-size scaling: extrapolates the pseudo-critical points p_c(L) to infinite L.
 *
 *   p_c(L) = p_c + L^(-1/nu) * (a + sum over k of b_k * L^(-w_k)),
 *
 * with w_k = 2 - 1/nu, 1, omega, 2, 3; or on a torus omega, 1/nu, 2, 2 omega. Cutting the sum
 * short gives a precise but biased p_c with a good chi-squared, and leaving every b_k free gives
 * no precision. So each correction amplitude b_k has a Gaussian prior with mean zero. Its width
 * makes the correction equal to the width of W(p; L), or a multiple of that, at some length L. The
 * error then includes the corrections that the data cannot see. Fits with lengths from 1/4 to 32
 * are averaged by their Bayesian evidence. Only universal exponents enter.
 *
 * An anisotropic box also has the term w = 1/nu, and wider priors. */
#ifndef HK_ANALYSIS_SCALING_H
#define HK_ANALYSIS_SCALING_H

#include "analysis/statistics.h"
#include "lattice/lattice_type.h"

typedef struct {
  double inverse_nu, uncertainty; /* of inverse_nu */
  double omega;                   /* the leading correction in the bulk */
  bool on_torus;
  double anisotropy; /* see lattice/anisotropy.h; 1 on a torus, which has no faces */
} hk_exponents;

/* Returns the universal exponents for the dimension of a lattice type, with what the fit must know
 * of its box. */
hk_exponents hk_exponents_of(const hk_lattice_type *type);

/* The pseudo-critical points by rising size. `width` is the spread of single samples, and `error`
 * is the uncertainty of p_c(L). */
typedef struct {
  size_t count;
  double side[HK_MAX_FIT_POINTS], pseudo_p_c[HK_MAX_FIT_POINTS], error[HK_MAX_FIT_POINTS];
  double width[HK_MAX_FIT_POINTS];
} hk_pseudo_critical_points;

enum { HK_MIN_SCALING_SIZES = 3 };

typedef struct {
  double p_c, error;
  hk_power_fit best; /* the fit with the most weight, in powers of 1/L */
  double length;     /* of the priors of that fit */
} hk_extrapolation;

/* Extrapolates the points to infinite L. Returns false if no fit is possible. */
bool hk_extrapolate(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                    hk_extrapolation *result);

/* Returns the part of one fit's error that comes from its priors and not from the samples. */
double hk_prior_error(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                      double length);

/* Sets `influence` to the derivative of p_c by each pseudo-critical point, for corrections of a
 * typical size. It serves planning, and returns false if no fit is possible. */
bool hk_scaling_influence(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                          double *influence);

#endif
