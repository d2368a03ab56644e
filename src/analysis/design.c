#include "analysis/design.h"

#include <math.h>

#include "analysis/scaling.h"
#include "base/arith.h"

/* This share of the time is spread evenly: the best design would use only two or three sizes, and
 * leave nothing to test the form with. */
#define EVEN_SHARE 0.2
enum { PREDICTING_SIZES = 3, DESIGN_ROUNDS = 30 };

hk_size_profile hk_predict_size(const hk_size_profile *sizes, size_t count,
                                const hk_lattice_type *type, double side) {
  const double inverse_nu = hk_exponents_of(type).inverse_nu;
  const int dim = type->dim;
  const hk_size_profile *last = &sizes[count - 1];
  const size_t used = HK_MIN(count, PREDICTING_SIZES);
  double x[PREDICTING_SIZES], y[PREDICTING_SIZES], errors[PREDICTING_SIZES];
  hk_moments log_width = {0};
  for (size_t i = 0; i < used; i++) {
    const hk_size_profile *size = last - i;
    x[i] = last->side / size->side;
    y[i] = size->pseudo_p_c;
    errors[i] = size->width * sqrt(1 / size->samples + 0.01);
    hk_moments_add(&log_width, log(size->width) + inverse_nu * log(size->side / side),
                   (double)(used - i));
  }
  hk_power_fit fit = {.terms = 2, .power = {0, inverse_nu}};
  const bool fitted = hk_fit_powers(&fit, x, y, errors, used, NULL);
  /* Between the slice that invasion visits and the volume that labelling does. */
  const double measured =
      count > 1 ? log(last->cost / last[-1].cost) / log(last->side / last[-1].side) : dim;
  const double growth = fmin(fmax(measured, dim == 2 ? 2 : dim - 0.7), dim);
  return (hk_size_profile){.side = side,
                           .pseudo_p_c =
                               fitted ? hk_power_fit_at(&fit, last->side / side) : last->pseudo_p_c,
                           .width = exp(log_width.mean),
                           .cost = last->cost * pow(side / last->side, growth)};
}

/* The shares of time that make the error of p_c smallest: each size's must be proportional to its
 * influence on p_c, which in turn depends on the shares. */
static void best_shares(const hk_size_profile *sizes, size_t count, const hk_lattice_type *type,
                        double seconds, double *shares) {
  hk_pseudo_critical_points planned = {.count = count};
  double influence[HK_MAX_FIT_POINTS];
  for (size_t i = 0; i < count; i++) {
    planned.side[i] = sizes[i].side;
    planned.pseudo_p_c[i] = sizes[i].pseudo_p_c;
    planned.width[i] = sizes[i].width;
    shares[i] = 1 / (double)count;
  }
  for (int round = 0; round < DESIGN_ROUNDS; round++) {
    for (size_t i = 0; i < count; i++)
      planned.error[i] = sizes[i].width * sqrt(sizes[i].cost / (shares[i] * seconds));
    if (!hk_scaling_influence(&planned, hk_exponents_of(type), influence))
      return;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
      sum += shares[i] = fabs(influence[i]) * sizes[i].width * sqrt(sizes[i].cost);
    for (size_t i = 0; i < count; i++)
      shares[i] = (1 - EVEN_SHARE) * shares[i] / sum + EVEN_SHARE / (double)count;
  }
}

void hk_plan_samples(const hk_size_profile *sizes, size_t count, const hk_lattice_type *type,
                     double seconds, double *samples) {
  double shares[HK_MAX_FIT_POINTS], total = seconds, shortfall = 0;
  for (size_t i = 0; i < count; i++)
    total += sizes[i].cost * sizes[i].samples;
  best_shares(sizes, count, type, total, shares);
  for (size_t i = 0; i < count; i++)
    shortfall += shares[i] = fmax(shares[i] * total - sizes[i].cost * sizes[i].samples, 0);
  for (size_t i = 0; i < count; i++)
    samples[i] = sizes[i].samples +
                 (shares[i] > 0 ? round(seconds * shares[i] / shortfall / sizes[i].cost) : 0);
}
