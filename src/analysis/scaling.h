/* Extrapolates the location of W(p; L) to infinite L:
 *
 *   location(L) = p_c + L^(-1/nu) * (a + sum over k of b_k * L^(-w_k)),
 *   w_k = 2 - 1/nu, 1, omega, 2, 3; or on a torus omega, 1/nu, 2, 2 omega.
 *
 * Cutting the sum short gives a precise but biased p_c with a good chi-squared; leaving every b_k
 * free gives no precision at all. So all are kept, each with a normal prior of width
 * amplitude * length^w_k, or a multiple of that: corrections are as large as the curve is wide at L
 * = length. The error then includes the corrections that the data cannot see. Fits with lengths
 * from 1/4 to 32 are averaged by their evidence. Only universal exponents enter.
 *
 * An anisotropic box also has the term w = 1/nu, and wider priors. */
#ifndef HK_SCALING_H
#define HK_SCALING_H

#include "analysis/statistics.h"
#include "lattice/lattice_type.h"

typedef struct {
  double inverse_nu, uncertainty; /* of inverse_nu */
  double omega;                   /* the leading correction in the bulk */
  bool on_torus;
  double anisotropy; /* see lattice/anisotropy.h; 1 on a torus, which has no faces */
} hk_exponents;

hk_exponents hk_exponents_of(const hk_family *family);

/* By rising size. `width` is the spread of single samples, and `error` that of the location. */
typedef struct {
  size_t count;
  double side[HK_MAX_FIT_POINTS], location[HK_MAX_FIT_POINTS], error[HK_MAX_FIT_POINTS];
  double width[HK_MAX_FIT_POINTS];
} hk_locations;

enum { HK_MIN_SCALING_SIZES = 3 };

typedef struct {
  double p_c, error;
  hk_power_fit best; /* the fit with the most weight, in powers of 1/L */
  double length;     /* of the priors of that fit */
} hk_extrapolation;

/* False if no fit is possible. */
bool hk_extrapolate(const hk_locations *locations, hk_exponents exponents,
                    hk_extrapolation *result);

/* Returns the part of one fit's error that comes from its priors and not from the samples. */
double hk_prior_error(const hk_locations *locations, hk_exponents exponents, double length);

/* For planning: the derivative of p_c by each location, with corrections of a typical size. */
bool hk_scaling_influence(const hk_locations *locations, hk_exponents exponents, double *influence);

#endif
