/* The numerical tools that the estimates need: random variates for the bootstrap, two distribution
 * functions, isotonic regression, and weighted least squares with Gaussian priors. */
#ifndef HK_ANALYSIS_STATISTICS_H
#define HK_ANALYSIS_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Returns a uniform variate between 0 and 1, and advances the generator's state `*random`. */
double hk_draw_uniform(uint64_t *random);
/* Returns a standard normal variate. */
double hk_draw_normal(uint64_t *random);
/* Returns a binomial variate. It is exact where the mean is small, and otherwise a rounded normal
 * one. */
double hk_draw_binomial(uint64_t *random, double trials, double chance);

/* Returns the inverse of the standard normal distribution function, for 0 < share < 1. */
double hk_probit(double share);
/* Returns the chance of a chi-squared at least this large. */
double hk_chi2_tail(double chi2, int degrees);

/* Finds the sequence `rising` that never falls and is closest to `values` by weighted squares
 * (isotonic regression). `scratch` has room for 2 * count numbers. */
void hk_fit_rising(const double *values, const double *weights, size_t count, double *rising,
                   double *scratch);

/* A running mean and variance. Zero-initialise it. */
typedef struct {
  double weight, mean, squares;
} hk_moments;

/* Adds a value with a weight. */
void hk_moments_add(hk_moments *moments, double value, double weight);
/* Returns the standard deviation of the values so far. */
double hk_moments_deviation(const hk_moments *moments);

enum { HK_MAX_TERMS = 11, HK_MAX_FIT_POINTS = 256 };

/* y = sum of coefficient[k] * x^power[k] */
typedef struct {
  int terms;
  double power[HK_MAX_TERMS], coefficient[HK_MAX_TERMS];
  double prior[HK_MAX_TERMS]; /* a coefficient's normal prior about 0; free where this is 0 */
  double error;               /* of coefficient[0] */
  double chi2;                /* of the points and the priors */
  double log_evidence;        /* up to a constant for the same points and free terms */
} hk_power_fit;

/* Fits the coefficients of the powers that `fit` names, by weighted least squares. `influence` is
 * NULL, or gets the derivative of coefficient[0] by each y. Returns false if the points do not fix
 * the coefficients. */
bool hk_fit_powers(hk_power_fit *fit, const double *x, const double *y, const double *errors,
                   size_t points, double *influence);
/* The values of all terms of a fit at one point. */
typedef double hk_term_values[HK_MAX_TERMS];
/* Does what hk_fit_powers does for any terms, whose `values` at each point are given. The fit's
 * powers are not used. */
bool hk_fit_terms(hk_power_fit *fit, hk_term_values *values, const double *y, const double *errors,
                  size_t points, double *influence);
/* Returns the fitted sum of powers at `x`. */
double hk_power_fit_at(const hk_power_fit *fit, double x);

/* A threshold that an extrapolation has found, by any method. */

typedef struct {
  const char *missing; /* NULL, or why the data do not support it */
  const char *warning;
  double p_c, error, statistical, systematic;
  double chi2;
  int degrees;    /* of freedom */
  double quality; /* the chance of that chi-squared or a worse one */
} hk_threshold;

#define HK_NOT_FULL_RANK "the offsets do not fill their dimension, whose exponents do not hold then"

#endif
