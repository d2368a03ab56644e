#include "analysis/scaling.h"

#include <math.h>

#include "base/arith.h"
#include "lattice/anisotropy.h"
#include "lattice/exponents.h"

/* Lengths are TYPICAL_LENGTH times a power of sqrt(2), with a log-normal prior. */
#define TYPICAL_LENGTH 2.0
#define LENGTH_FACTOR 2.5
enum { SHORTEST = -6, LONGEST = 8, LENGTHS = LONGEST - SHORTEST + 1 };

hk_exponents hk_exponents_of(const hk_lattice_type *type) {
  const hk_universal_exponents own = hk_universal_exponents_of(type->dim);
  const bool on_torus = type->boundary == HK_TORUS;
  return (hk_exponents){own.inverse_nu, own.inverse_nu_uncertainty, own.omega, on_torus,
                        on_torus ? 1 : hk_anisotropy(type)};
}

/* The width of the curves, scaled to L = 1. */
static double amplitude_of(const hk_pseudo_critical_points *pseudo_points, double inverse_nu) {
  hk_moments amplitude = {0};
  for (size_t i = 0; i < pseudo_points->count; i++)
    hk_moments_add(&amplitude, pseudo_points->width[i] * pow(pseudo_points->side[i], inverse_nu),
                   pseudo_points->side[i]);
  return amplitude.mean;
}

/* Returns the slope of p_c(L) against L^(-1/nu), from the largest size and one half as large. */
static double shift_of(const hk_pseudo_critical_points *pseudo_points, double inverse_nu) {
  if (pseudo_points->count < 2)
    return 0;
  const size_t last = pseudo_points->count - 1;
  size_t other = last - 1;
  while (other > 0 && 2 * pseudo_points->side[other] > pseudo_points->side[last])
    other--;
  return (pseudo_points->pseudo_p_c[other] - pseudo_points->pseudo_p_c[last]) /
         (pow(pseudo_points->side[other], -inverse_nu) -
          pow(pseudo_points->side[last], -inverse_nu));
}

/* Rises from 0 for an isotropic box to 1, so that a slight shear changes the fit only slightly. */
static double skew_of(hk_exponents exponents) {
  return fmin(exponents.anisotropy - 1, 1);
}

typedef struct {
  size_t count;
  double power[6], room[6]; /* each one's w_k, and the factor on its prior */
} corrections;

/* Open ends and sides bring whole powers of 1/L. The slowest correction is a shift as L^-2, the
 * mean-field law. It has one sign on most lattices, so a prior that shrank it would pull every
 * estimate low; it is left all but free, and the next two get room for the same reason. A torus has
 * only the bulk's corrections, and the curvature of the scaling field in p; its first needs some
 * room too. An anisotropic box spans many widths away from p_c, where that curvature is large. */
static corrections corrections_of(hk_exponents exponents) {
  const double y = exponents.inverse_nu, omega = exponents.omega, skew = skew_of(exponents);
  if (exponents.on_torus)
    return (corrections){4, {omega, y, 2, 2 * omega}, {4, 1, 1, 1}};
  return (corrections){skew > 0 ? 6 : 5, {2 - y, 1, omega, 2, 3, y}, {10, 2, 2, 1, 1, 30 * skew}};
}

/* The first power left out counts as noise, so sizes near `length` lose their weight by themselves.
 */
static bool fit_with_length(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                            double length, hk_power_fit *fit, double *influence) {
  const double y = exponents.inverse_nu, left_out = 4;
  const corrections kept = corrections_of(exponents);
  const double amplitude =
      hypot(amplitude_of(pseudo_points, y), skew_of(exponents) * shift_of(pseudo_points, y));
  length *= exponents.anisotropy * exponents.anisotropy;
  *fit = (hk_power_fit){.terms = 2, .power = {0, y}};
  for (size_t k = 0; k < kept.count; k++, fit->terms++) {
    fit->power[fit->terms] = y + kept.power[k];
    fit->prior[fit->terms] = kept.room[k] * amplitude * pow(length, kept.power[k]);
  }
  double x[HK_MAX_FIT_POINTS], errors[HK_MAX_FIT_POINTS];
  for (size_t i = 0; i < pseudo_points->count; i++) {
    x[i] = 1 / pseudo_points->side[i];
    errors[i] =
        hypot(pseudo_points->error[i], amplitude * pow(x[i], y) * pow(length * x[i], left_out));
  }
  return hk_fit_powers(fit, x, pseudo_points->pseudo_p_c, errors, pseudo_points->count, influence);
}

bool hk_scaling_influence(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                          double *influence) {
  hk_power_fit fit;
  return fit_with_length(pseudo_points, exponents, TYPICAL_LENGTH, &fit, influence);
}

double hk_prior_error(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                      double length) {
  hk_power_fit fit;
  double influence[HK_MAX_FIT_POINTS], of_samples = 0;
  if (!fit_with_length(pseudo_points, exponents, length, &fit, influence))
    return 0;
  for (size_t i = 0; i < pseudo_points->count; i++)
    of_samples += pow(influence[i] * pseudo_points->error[i], 2);
  return sqrt(fmax(fit.error * fit.error - of_samples, 0));
}

bool hk_extrapolate(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                    hk_extrapolation *result) {
  hk_power_fit fits[LENGTHS];
  double log_weights[LENGTHS];
  int best = 0;
  for (int i = 0; i < LENGTHS; i++) {
    const double log_ratio = (SHORTEST + i) * M_LN2 / 2,
                 deviations = log_ratio / log(LENGTH_FACTOR);
    if (!fit_with_length(pseudo_points, exponents, TYPICAL_LENGTH * exp(log_ratio), &fits[i], NULL))
      return false;
    log_weights[i] = fits[i].log_evidence - deviations * deviations / 2;
    if (log_weights[i] > log_weights[best])
      best = i;
  }
  hk_moments p_c = {0}, variance = {0};
  for (int i = 0; i < LENGTHS; i++) {
    const double weight = exp(log_weights[i] - log_weights[best]);
    hk_moments_add(&p_c, fits[i].coefficient[0], weight);
    hk_moments_add(&variance, fits[i].error * fits[i].error, weight);
  }
  *result = (hk_extrapolation){p_c.mean, hypot(sqrt(variance.mean), hk_moments_deviation(&p_c)),
                               fits[best], TYPICAL_LENGTH * exp((SHORTEST + best) * M_LN2 / 2)};
  return p_c.weight > 0 && isfinite(result->p_c) && isfinite(result->error);
}
