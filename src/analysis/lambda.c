#include "analysis/lambda.h"

#include <math.h>

#include "analysis/statistics.h"

size_t hk_lambda_first_size(const hk_curves *curves) {
  size_t first = 0;
  for (; first + 2 < curves->count; first++) {
    const hk_curve *curve = &curves->curves[first], *largest = &curves->curves[curves->count - 1];
    if (4 * curve->side >= largest->side ||
        (curve->points == largest->points && curve->p[0] == largest->p[0]))
      break;
  }
  return first;
}

static bool all_reach(const hk_curves *curves, double p) {
  for (const hk_curve *curve = curves->curves + hk_lambda_first_size(curves);
       curve < curves->curves + curves->count; curve++)
    if (p < curve->p[0] || p > curve->p[curve->points - 1])
      return false;
  return true;
}

double hk_lambda(const hk_curves *curves, double p) {
  hk_moments h = {0};
  if (!all_reach(curves, p))
    return NAN;
  for (const hk_curve *curve = curves->curves + hk_lambda_first_size(curves);
       curve < curves->curves + curves->count; curve++) {
    const double w = hk_curve_at(curve, curve->w, p);
    if (w == 0)
      return NAN;
    hk_moments_add(&h, w + 1 / w, 1);
  }
  return 2 * h.weight * h.squares;
}

/* How W changes with size, in standard errors: negative below the crossing and positive above. */
static double trend(const hk_curves *curves, double p) {
  hk_moments size = {0}, w = {0};
  double covariance = 0;
  for (size_t i = hk_lambda_first_size(curves); i < curves->count; i++) {
    const hk_curve *curve = &curves->curves[i];
    const double samples = hk_curve_at(curve, curve->samples, p),
                 value = hk_curve_at(curve, curve->w, p);
    const double gap = (double)curve->side - size.mean;
    hk_moments_add(&size, curve->side, samples);
    hk_moments_add(&w, value, samples);
    covariance += samples * gap * (value - w.mean);
  }
  const double variance = w.mean * (1 - w.mean) * size.squares;
  return variance > 0 ? covariance / sqrt(variance) : 0;
}

const char *hk_lambda_minimum(const hk_curves *curves, bool strict, double *p_c, double *step) {
  if (curves->count < 2)
    return "it takes at least two sizes";
  const hk_curve *largest = &curves->curves[curves->count - 1];
  const double *p = largest->p;
  size_t first = 0, end = largest->points;
  while (first < end && !all_reach(curves, p[first]))
    first++;
  while (end > first && !all_reach(curves, p[end - 1]))
    end--;
  if (end - first < 2)
    return "the sizes share no range of p";

  /* The last point below the crossing is where the summed trend is lowest. */
  size_t crossing = first;
  double sum = 0, lowest_sum = INFINITY, below = 0, above = 0, lowest_yet = 0;
  for (size_t i = first; i < end; i++) {
    const double here = trend(curves, p[i]);
    lowest_yet = fmin(lowest_yet, here);
    above = fmax(above, here);
    if ((sum += here) < lowest_sum) {
      lowest_sum = sum;
      crossing = i;
      below = lowest_yet;
      above = 0;
    }
  }
  const double needed = strict ? 2 : 0;
  if (below >= -needed || above <= needed)
    return "the curves do not clearly cross in this range of p; widen it or add samples";

  /* Beyond its peak above the crossing, lambda falls only because every W nears 1. */
  size_t peak = crossing + 1, best = end;
  double highest = -1, lowest = INFINITY;
  for (size_t i = crossing + 1; i < end; i++) {
    const double lambda = hk_lambda(curves, p[i]);
    if (lambda > highest && trend(curves, p[i]) > 0) {
      highest = lambda;
      peak = i;
    }
  }
  for (size_t i = first; i <= peak; i++) {
    const double lambda = hk_lambda(curves, p[i]);
    if (lambda < lowest) {
      lowest = lambda;
      best = i;
    }
  }
  if (best == end)
    return "a curve is still 0 where they cross; add samples";
  const size_t left = best > first ? best - 1 : best, right = best + 1 < end ? best + 1 : best;
  *p_c = p[best];
  *step = (p[right] - p[left]) / (double)(right - left);
  return NULL;
}
