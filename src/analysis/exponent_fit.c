#include "analysis/exponent_fit.h"

#include <math.h>

/* The lengths l are TYPICAL_LENGTH times a power of sqrt(2), with a log-normal prior. */
#define TYPICAL_LENGTH 1.0
#define LENGTH_FACTOR 2.5
enum { SHORTEST = -6, LONGEST = 9, LENGTHS = LONGEST - SHORTEST + 1 };
/* The terms that a fit leaves out count as noise of this power, so small tori lose their weight. */
#define NOISE_POWER 4.0
#define WIDEST_ERROR 0.3
enum { FEWEST_SAMPLES = 100, FEWEST_POINTS = 4, CORRECTIONS = 4, TERMS = 3 + CORRECTIONS };

/* The points of one fit. */
typedef struct {
  double length[HK_MAX_FIT_POINTS], logarithm[HK_MAX_FIT_POINTS];
  double shift[HK_MAX_FIT_POINTS]; /* of the logarithm, if p_c is off by its error */
  double correction_width;         /* of the priors */
} points;

double hk_scaling_length(const hk_lattice_type *type, double side) {
  const double range = fmax(hk_coordination_number(type) / (2 * type->dim), 1);
  return side * pow(hk_vertices_of(type) / range, 1.0 / type->dim);
}

/* The number of occupied sites or bonds is binomial, so its variance is known. A slope's own slope
 * is not measured, and is taken to be on the scale of the wrapping probability's. */
static void add_point(const hk_series *torus, int observable, const hk_threshold *threshold,
                      hk_power_law *law, points *all) {
  const hk_critical_sums *sums = (const hk_critical_sums *)torus->sums;
  const hk_observable_sums *own = &sums->of[observable];
  const double samples = (double)torus->samples, p = torus->grid.p[0], off = threshold->p_c - p;
  const double variance = hk_covariance_of(own->squares, own->sum, own->sum, torus->samples);
  const double slope =
      hk_covariance_of(own->products, own->sum, sums->occupied, torus->samples) / (p * (1 - p));
  double mean = (double)own->sum / samples, error = sqrt(variance / samples) / mean,
         shift = slope / mean * threshold->error;
  if (observable == HK_WOUND_AXES) {
    error = sqrt(variance * (double)sums->occupied / samples * (1 - p) / samples) /
            (slope * p * (1 - p));
    mean = slope / torus->type.dim;
    shift = 3 * mean * hypot(threshold->error, off);
  } else {
    mean = (mean + slope * off) / (observable == HK_SECOND_MOMENT ? HK_SIZE_SCALE : 1);
  }
  if (!(mean > 0 && error > 0 && error < WIDEST_ERROR) || law->count == HK_MAX_FIT_POINTS)
    return;
  all->length[law->count] = hk_scaling_length(&torus->type, torus->side);
  all->logarithm[law->count] = log(mean) + error * error / 2; /* a noisy mean's logarithm is low */
  all->shift[law->count] = shift;
  law->side[law->count] = torus->side;
  law->mean[law->count] = mean;
  law->relative_error[law->count++] = error;
}

static bool fit_with_length(const hk_power_law *law, const points *all, double omega, double length,
                            hk_power_fit *fit, double *fitted) {
  const double width = all->correction_width;
  const double powers[CORRECTIONS] = {0.75 * omega, omega, 2, 3};
  hk_term_values values[HK_MAX_FIT_POINTS];
  double errors[HK_MAX_FIT_POINTS];
  *fit = (hk_power_fit){TERMS, .prior = {0, 0, 1, 0.2 * width, width, width, width}};
  for (size_t i = 0; i < law->count; i++) {
    values[i][0] = log(all->length[i]);
    values[i][1] = 1;
    values[i][2] = all->shift[i];
    for (int k = 0; k < CORRECTIONS; k++)
      values[i][3 + k] = pow(length / all->length[i], powers[k]);
    errors[i] = hypot(law->relative_error[i], width * pow(length / all->length[i], NOISE_POWER));
  }
  if (!hk_fit_terms(fit, values, all->logarithm, errors, law->count, NULL))
    return false;
  for (size_t i = 0; i < law->count; i++) {
    fitted[i] = 0;
    for (int k = 0; k < TERMS; k++)
      fitted[i] += fit->coefficient[k] * values[i][k];
  }
  fit->log_evidence -= pow(log(length / TYPICAL_LENGTH) / log(LENGTH_FACTOR), 2) / 2;
  return true;
}

static void fit_law(hk_power_law *law, const points *all, double omega) {
  hk_power_fit fits[LENGTHS];
  double fitted[HK_MAX_FIT_POINTS], best = -INFINITY, variance = 0;
  hk_moments exponent = {0};
  for (int i = 0; i < LENGTHS; i++) {
    if (!fit_with_length(law, all, omega, TYPICAL_LENGTH * pow(M_SQRT2, SHORTEST + i), &fits[i],
                         fitted))
      fits[i].log_evidence = -INFINITY;
    if (!(fits[i].log_evidence > best))
      continue;
    best = fits[i].log_evidence;
    law->chi2 = fits[i].chi2;
    for (size_t point = 0; point < law->count; point++)
      law->fitted[point] = exp(fitted[point]);
  }
  for (int i = 0; i < LENGTHS && isfinite(best); i++) {
    const double weight = exp(fits[i].log_evidence - best);
    hk_moments_add(&exponent, fits[i].coefficient[0], weight);
    variance += weight > 0 ? weight * fits[i].error * fits[i].error : 0;
  }
  law->missing = isfinite(best) ? NULL : "the sizes do not fix it";
  law->value = exponent.mean;
  law->error = hypot(hk_moments_deviation(&exponent), sqrt(variance / exponent.weight));
  law->degrees = (int)law->count - 2;
  law->quality = hk_chi2_tail(law->chi2, law->degrees);
}

void hk_estimate_exponents(const hk_results *tori, const hk_threshold *threshold,
                           hk_exponent_estimate *estimate) {
  estimate->threshold = *threshold;
  for (int observable = 0; observable < HK_OBSERVABLES; observable++) {
    hk_power_law *law = &estimate->laws[observable];
    /* A sum of squared sizes has the corrections of a size twice. */
    points all = {.correction_width = observable == HK_SECOND_MOMENT ? 2 : 1};
    size_t sizes = 0;
    law->count = 0;
    for (const hk_series *torus = tori->series;
         !threshold->missing && torus < tori->series + tori->count; torus++)
      if (torus->samples >= FEWEST_SAMPLES)
        add_point(torus, observable, threshold, law, &all);
    for (size_t i = 0; i < law->count; i++)
      sizes += i == 0 || law->side[i] != law->side[i - 1];
    law->missing = threshold->missing
                       ? "there is no threshold to measure it at"
                       : "fewer than four sizes have enough samples; give it more time";
    if (sizes >= FEWEST_POINTS)
      fit_law(law, &all, hk_universal_exponents_of(estimate->type.dim).omega);
  }
}
