/* The few numerical tools that the estimates need. */
#ifndef HK_STATISTICS_H
#define HK_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

double hk_draw_uniform(uint64_t *random);
double hk_draw_normal(uint64_t *random);
/* Exact where the mean is small, and otherwise a rounded normal. */
double hk_draw_binomial(uint64_t *random, double trials, double chance);

/* The inverse of the standard normal distribution function, for 0 < share < 1. */
double hk_probit(double share);
/* The chance of a chi-squared at least this large. */
double hk_chi2_tail(double chi2, int degrees);

/* The closest sequence that never falls, by weighted squares. `scratch` holds 2 * count. */
void hk_fit_rising(const double *values, const double *weights, size_t count, double *rising,
                   double *scratch);

/* A running mean and variance. Zero-initialise it. */
typedef struct {
  double weight, mean, squares;
} hk_moments;

void hk_moments_add(hk_moments *moments, double value, double weight);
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

/* Weighted least squares for the given powers. `influence`, if not NULL, gets the derivative of
 * coefficient[0] by each y. False if the points do not fix the coefficients. */
bool hk_fit_powers(hk_power_fit *fit, const double *x, const double *y, const double *errors,
                   size_t points, double *influence);
/* The same for any terms, whose values at the points are given; the powers are not used. */
typedef double hk_term_values[HK_MAX_TERMS];
bool hk_fit_terms(hk_power_fit *fit, hk_term_values *values, const double *y, const double *errors,
                  size_t points, double *influence);
double hk_power_fit_at(const hk_power_fit *fit, double x);

/* What an extrapolation finds, by any method. */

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
