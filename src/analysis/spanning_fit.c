#include "analysis/spanning_fit.h"

#include <math.h>

#include "analysis/lambda.h"
#include "lattice/sublattice.h"

enum { MOST_REPLICAS = 400, FEWEST_REPLICAS = 40, FEWEST_SAMPLES = 16, ENOUGH_SIZES = 5 };

static int replica_count(const hk_curves *curves) {
  size_t points = 1;
  for (size_t i = 0; i < curves->count; i++)
    points += curves->curves[i].points;
  return (int)HK_MAX(FEWEST_REPLICAS, HK_MIN(MOST_REPLICAS, 10000000 / points));
}

/* Sides with the same divisor in common with `period` join sublattices across the seams alike. */
static uint32_t kind_of(const hk_curve *curve, uint32_t period) {
  return hk_gcd(curve->side, period);
}

static size_t count_kind(const hk_curves *curves, uint32_t period, uint32_t kind) {
  size_t count = 0;
  for (size_t i = 0; i < curves->count; i++)
    count += kind_of(&curves->curves[i], period) == kind;
  return count;
}

/* The whole period, unless another kind has more sizes. */
static uint32_t commonest_kind(const hk_curves *curves, uint32_t period) {
  uint32_t best = period;
  for (size_t i = 0; i < curves->count; i++) {
    const uint32_t kind = kind_of(&curves->curves[i], period);
    best = count_kind(curves, period, kind) > count_kind(curves, period, best) ? kind : best;
  }
  return best;
}

/* Takes sizes from the largest down, while they leave a wide enough band of W that all cover. */
static size_t choose_sizes(const hk_curves *curves, uint32_t period, hk_scaling_estimate *scaling,
                           size_t *chosen) {
  const uint32_t kind = commonest_kind(curves, period);
  size_t count = 0;
  scaling->low_level = 0.05;
  scaling->high_level = 0.95;
  for (size_t i = curves->count; i-- > 0;) {
    const hk_curve *curve = &curves->curves[i];
    const double low = fmax(scaling->low_level, curve->rising[0]);
    const double high = fmin(scaling->high_level, curve->rising[curve->points - 1]);
    const double so_far = scaling->high_level - scaling->low_level;
    scaling->uses[i] = kind_of(curve, period) != kind ? HK_SIZE_JOINS_OTHERWISE
                       : curve->samples[curve->points / 2] < FEWEST_SAMPLES ? HK_SIZE_LACKS_SAMPLES
                       : high - low < (count < ENOUGH_SIZES ? 0.1 : 0.75 * so_far)
                           ? HK_SIZE_MISSES_RISE
                           : HK_SIZE_FITTED;
    if (scaling->uses[i] != HK_SIZE_FITTED)
      continue;
    scaling->low_level = low;
    scaling->high_level = high;
    for (size_t later = count++; later > 0; later--)
      chosen[later] = chosen[later - 1];
    chosen[0] = i;
  }
  return count;
}

/* A grid coarser than the curve is wide leaves its shape between points unknown. The error grows
 * as the square of the step, up to that of knowing only the interval. */
static double grid_error(const hk_curve *curve, double low, double high) {
  double step;
  hk_curve_quantile(curve, (low + high) / 2, &step);
  const double width = hk_curve_width(curve, low, high);
  return step * (width > 0 ? fmin(0.03 * step / width * (1 + step / width), 0.29) : 0.29);
}

static void locate(hk_curves *curves, const size_t *chosen, hk_scaling_estimate *scaling) {
  hk_pseudo_critical_points *pseudo_points = &scaling->pseudo_points;
  const double low = scaling->low_level, high = scaling->high_level;
  hk_moments replicas[HK_MAX_SIZES] = {{0}};
  uint64_t random = 1;
  for (int replica = replica_count(curves); replica > 0; replica--) {
    hk_curves_resample(curves, &random);
    for (size_t i = 0; i < pseudo_points->count; i++)
      hk_moments_add(&replicas[i], hk_pseudo_critical_point(&curves->curves[chosen[i]], low, high),
                     1);
  }
  hk_curves_resample(curves, NULL);
  for (size_t i = 0; i < pseudo_points->count; i++) {
    const hk_curve *curve = &curves->curves[chosen[i]];
    pseudo_points->side[i] = curve->side;
    pseudo_points->width[i] = hk_curve_width(curve, low, high);
    pseudo_points->pseudo_p_c[i] = hk_pseudo_critical_point(curve, low, high);
    pseudo_points->error[i] =
        hypot(hk_moments_deviation(&replicas[i]), grid_error(curve, low, high));
  }
}

/* Sizes are independent, and each p_c(L) is a mean of many samples, so close to normal. */
static double statistical_error(const hk_pseudo_critical_points *pseudo_points,
                                hk_exponents exponents) {
  hk_pseudo_critical_points replica = *pseudo_points;
  hk_moments p_c = {0};
  uint64_t random = 2;
  for (int round = 0; round < MOST_REPLICAS; round++) {
    for (size_t i = 0; i < replica.count; i++)
      replica.pseudo_p_c[i] =
          pseudo_points->pseudo_p_c[i] + pseudo_points->error[i] * hk_draw_normal(&random);
    hk_extrapolation fit;
    if (hk_extrapolate(&replica, exponents, &fit))
      hk_moments_add(&p_c, fit.p_c, 1);
  }
  return hk_moments_deviation(&p_c);
}

static double exponent_error(const hk_pseudo_critical_points *pseudo_points, hk_exponents exponents,
                             double p_c) {
  hk_moments shift = {0};
  for (int sign = -1; sign <= 1; sign += 2) {
    hk_exponents other = exponents;
    hk_extrapolation fit;
    other.inverse_nu += sign * exponents.uncertainty;
    if (hk_extrapolate(pseudo_points, other, &fit))
      hk_moments_add(&shift, fabs(fit.p_c - p_c), 1);
  }
  return shift.mean;
}

/* The replicas can scatter by more than the fit's whole error, because the weights of the lengths
 * change among them. What the priors contribute is therefore a floor. */
static double systematic_error(const hk_scaling_estimate *scaling, hk_exponents exponents) {
  const hk_extrapolation *fit = &scaling->fit;
  const double rest = sqrt(fmax(pow(fit->error, 2) - pow(scaling->found.statistical, 2), 0));
  return hypot(fmax(rest, hk_prior_error(&scaling->pseudo_points, exponents, fit->length)),
               exponent_error(&scaling->pseudo_points, exponents, fit->p_c));
}

static const char *doubt_about(const hk_curves *curves, const hk_scaling_estimate *scaling) {
  const hk_pseudo_critical_points *pseudo_points = &scaling->pseudo_points;
  if (scaling->found.quality < 0.001)
    return "no form fits the sizes well, so the error may be too small";
  if (pseudo_points->count < ENOUGH_SIZES)
    return "with fewer than five sizes the corrections to scaling cannot be tested; add sizes";
  if (pseudo_points->side[pseudo_points->count - 1] < 2 * pseudo_points->side[0])
    return "the sizes span less than a factor of two";
  if (curves->type.dim == 6)
    return "six dimensions have logarithmic corrections, which the error covers only roughly";
  if (hk_exponents_of(&curves->type).anisotropy > 1.5)
    return "for these offsets a cube is far from isotropic, which makes the corrections and the "
           "error large; threshold --by growth needs no box";
  return NULL;
}

static void estimate_scaling(hk_curves *curves, hk_scaling_estimate *scaling) {
  hk_threshold *found = &scaling->found;
  size_t chosen[HK_MAX_SIZES];
  const hk_exponents exponents = hk_exponents_of(&curves->type);
  hk_pseudo_critical_points *pseudo_points = &scaling->pseudo_points;
  hk_sublattice sublattice;
  if (hk_sublattice_of(&curves->type, &sublattice) != HK_OK || sublattice.period == 0) {
    found->missing = HK_NOT_FULL_RANK;
    return;
  }
  const uint32_t period = exponents.on_torus ? sublattice.period : 1;
  pseudo_points->count = choose_sizes(curves, period, scaling, chosen);
  if (pseudo_points->count < HK_MIN_SCALING_SIZES) {
    found->missing = curves->count < HK_MIN_SCALING_SIZES
                         ? "it takes at least three sizes"
                         : "fewer than three sizes have enough samples and a range of p that "
                           "brackets the rise of W; widen the range or add samples";
    return;
  }
  locate(curves, chosen, scaling);
  if (!hk_extrapolate(pseudo_points, exponents, &scaling->fit) || scaling->fit.p_c <= 0 ||
      scaling->fit.p_c >= 1) {
    found->missing = "the sizes do not extrapolate to a probability";
    return;
  }
  found->chi2 = scaling->fit.best.chi2;
  found->p_c = scaling->fit.p_c;
  found->degrees = (int)pseudo_points->count - 2;
  found->quality = hk_chi2_tail(found->chi2, found->degrees);
  found->statistical = statistical_error(pseudo_points, exponents);
  found->systematic = systematic_error(scaling, exponents);
  found->error = hypot(found->statistical, found->systematic);
  found->warning = doubt_about(curves, scaling);
  const hk_curve *largest = &curves->curves[chosen[pseudo_points->count - 1]];
  if (found->p_c < largest->p[0] || found->p_c > largest->p[largest->points - 1])
    found->warning = "the largest size's range of p does not bracket the threshold";
}

/* The error of Kotwica et al., 2 * step / sqrt(3), or the minimum's scatter where that is larger.
 */
static void estimate_lambda(hk_curves *curves, hk_lambda_estimate *lambda) {
  double step = 0, p_c = 0, unused;
  lambda->missing = hk_lambda_minimum(curves, true, &lambda->p_c, &step);
  if (lambda->missing)
    return;
  hk_moments replicas = {0};
  uint64_t random = 3;
  for (int replica = replica_count(curves); replica > 0; replica--) {
    hk_curves_resample(curves, &random);
    if (!hk_lambda_minimum(curves, false, &p_c, &unused))
      hk_moments_add(&replicas, p_c, 1);
  }
  hk_curves_resample(curves, NULL);
  lambda->error = fmax(2 * step / sqrt(3), hk_moments_deviation(&replicas));
}

void hk_estimate_threshold(hk_curves *curves, hk_estimate *estimate) {
  *estimate = (hk_estimate){0};
  estimate_lambda(curves, &estimate->lambda);
  estimate_scaling(curves, &estimate->scaling);
}
