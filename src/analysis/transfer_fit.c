#include "analysis/transfer_fit.h"

#include <math.h>

#define ROUNDING (1 / HK_ROOT_UNITS)
/* From one power to the next, the width of the prior grows by this factor. */
#define PRIOR_GROWTH 1.2
/* The terms that a fit leaves out count as noise of this amplitude and power. */
#define NOISE 3.0
#define NOISE_POWER 14
enum { TERMS = 9, STABLE_WIDTHS = 6 };

/* The widths of the priors for k = 4 and for odd k, relative to the others. Where one is 0 its
 * terms are absent. */
typedef struct {
  double leading, odd;
} form;

static const form forms[] = {{1, 0}, {0.1, 0}, {1, 0.3}, {0.1, 0.3}, {0.01, 0.3}, {0, 0.3}};
static const double lengths[] = {1, 1.4, 2, 2.8, 4};
enum { FITS = HK_COUNT(forms) * HK_COUNT(lengths) };

typedef struct {
  hk_power_fit fit; /* of p(n) less the last p(n), in powers of x */
  double length, weight;
} candidate;

static double x_of(double width, double length) {
  return length / hypot(width, length);
}

static double spread_of(const double *p, size_t count) {
  double spread = 0;
  for (size_t i = 0; i < count; i++)
    spread = fmax(spread, fabs(p[i] - p[count - 1]));
  return spread;
}

/* The scale of the priors is integrated out, so the error and the evidence follow from chi2. */
static void fit_one(const double *p, size_t count, form shape, candidate *own) {
  double x[HK_MOST_WIDTHS], y[HK_MOST_WIDTHS], errors[HK_MOST_WIDTHS];
  hk_power_fit *fit = &own->fit;
  *fit = (hk_power_fit){.terms = 1};
  for (int k = 4; fit->terms < TERMS + (shape.odd > 0); k += k == 4 ? 2 : 1) {
    const double prior =
        k == 4 ? shape.leading : pow(PRIOR_GROWTH, k - 6) * (k % 2 ? shape.odd : 1);
    fit->power[fit->terms] = k;
    fit->prior[fit->terms] = prior;
    fit->terms += prior > 0;
  }
  for (size_t i = 0; i < count; i++) {
    x[i] = x_of((double)i + 1, own->length);
    y[i] = p[i] - p[count - 1];
    errors[i] = hypot(NOISE * pow(x[i], NOISE_POWER), ROUNDING / spread_of(p, count));
  }
  const double degrees = (double)count - 1;
  hk_fit_powers(fit, x, y, errors, count, NULL);
  fit->error *= sqrt(fit->chi2 / degrees);
  fit->log_evidence += fit->chi2 / 2 - degrees / 2 * log(fit->chi2);
}

/* Makes all fits of roots that are not all equal, with weights that add up to 1. */
static void fit_all(const double *p, size_t count, candidate *all) {
  double best = -INFINITY, total = 0;
  for (size_t i = 0; i < FITS; i++) {
    all[i].length = lengths[i % HK_COUNT(lengths)];
    fit_one(p, count, forms[i / HK_COUNT(lengths)], &all[i]);
    best = fmax(best, all[i].fit.log_evidence);
  }
  for (size_t i = 0; i < FITS; i++)
    total += all[i].weight = exp(all[i].fit.log_evidence - best);
  for (size_t i = 0; i < FITS; i++)
    all[i].weight /= total;
}

static double mean_at(const double *p, size_t count, double width) {
  candidate all[FITS];
  double mean = 0;
  if (spread_of(p, count) <= HK_ROOT_TOLERANCE * ROUNDING)
    return p[0];
  fit_all(p, count, all);
  for (const candidate *own = all; own < all + FITS; own++)
    mean += own->weight * hk_power_fit_at(&own->fit, x_of(width, own->length));
  return p[count - 1] + mean;
}

double hk_transfer_fit_at(const hk_transfer_estimate *estimate, double width) {
  return mean_at(estimate->p, estimate->count, width);
}

/* With many widths the fits trust their form too much, so the error then includes how far the last
 * width has moved the estimate. */
static void extrapolate(hk_transfer_estimate *estimate) {
  const size_t count = estimate->count;
  hk_threshold *found = &estimate->found;
  candidate all[FITS];
  double variance = 0, share_of_four = 0;
  fit_all(estimate->p, count, all);
  for (const candidate *own = all; own < all + FITS; own++) {
    const double offset = estimate->p[count - 1] - found->p_c + own->fit.coefficient[0];
    variance += own->weight * (offset * offset + own->fit.error * own->fit.error);
    share_of_four += own->fit.power[1] == 4 && own->fit.prior[1] >= 0.1 ? own->weight : 0;
  }
  const double moved =
      count >= STABLE_WIDTHS ? found->p_c - mean_at(estimate->p, count - 1, INFINITY) : 0;
  found->error = sqrt(variance + moved * moved);
  estimate->leading_power = share_of_four > 0.5 ? 4 : 6;
}

void hk_estimate_transfer(const hk_series *roots, hk_transfer_estimate *estimate) {
  const hk_root_cells *cells = (const hk_root_cells *)roots->sums;
  hk_threshold *found = &estimate->found;
  *estimate = (hk_transfer_estimate){
      roots->type, .count = roots->grid.points, .leading_power = 4,
      .direction = {(int64_t)cells->direction[0], (int64_t)cells->direction[1]}};
  for (size_t i = 0; i < estimate->count; i++)
    estimate->p[i] = (double)cells[i].p / HK_ROOT_UNITS;
  if (estimate->count < HK_FEWEST_WIDTHS) {
    found->missing = "there are too few widths, as the extrapolation needs three";
    return;
  }
  found->p_c = hk_transfer_fit_at(estimate, INFINITY);
  found->error = spread_of(estimate->p, estimate->count);
  estimate->is_solved = found->error <= HK_ROOT_TOLERANCE * ROUNDING;
  if (!estimate->is_solved)
    extrapolate(estimate);
  found->p_c = round(found->p_c * HK_ROOT_UNITS) / HK_ROOT_UNITS;
  found->error = found->systematic = fmax(found->error, ROUNDING);
}
