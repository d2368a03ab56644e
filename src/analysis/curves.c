#include "analysis/curves.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/statistics.h"

/* The first index whose value is at least `value`, or `count`. */
static size_t first_reaching(const double *values, size_t count, double value) {
  size_t low = 0;
  while (low < count) {
    const size_t middle = low + (count - low) / 2;
    if (values[middle] >= value)
      count = middle;
    else
      low = middle + 1;
  }
  return low;
}

static void add_series(hk_curve *curve, const hk_series *series, uint64_t *random) {
  const double samples = (double)series->samples;
  const bool rounded = series->provenance != HK_EXACT_COUNTS && samples > 1000;
  double count = 0, before = 0;
  size_t at = first_reaching(curve->p, curve->points, series->grid.p[0]);
  for (size_t point = 0; point < series->grid.points; point++) {
    const double spanning = (double)series->sums[point];
    if (!random)
      count = spanning;
    else if (series->provenance == HK_FOREIGN_COUNTS)
      count = hk_draw_binomial(random, samples, spanning / samples);
    else if (spanning > before) /* a multinomial draw, bin by bin */
      count += hk_draw_binomial(random, samples - count, (spanning - before) / (samples - before));
    before = spanning;
    while (curve->p[at] < series->grid.p[point])
      at++;
    curve->samples[at] += samples;
    curve->w[at] += count;
    if (random && rounded && spanning > 0 && spanning < samples)
      curve->w[at] += (hk_draw_uniform(random) - 0.5) * samples / 1000;
  }
}

static void pool(hk_curve *curve, uint64_t *random) {
  memset(curve->samples, 0, curve->points * sizeof(double));
  memset(curve->w, 0, curve->points * sizeof(double));
  for (size_t i = 0; i < curve->series_count; i++)
    add_series(curve, &curve->series[i], random);
  for (size_t point = 0; point < curve->points; point++)
    curve->w[point] = fmin(fmax(curve->w[point] / curve->samples[point], 0), 1);
  hk_fit_rising(curve->w, curve->samples, curve->points, curve->rising,
                curve->rising + curve->points);
}

static hk_status make_curve(const hk_series *series, size_t count, hk_curve *curve) {
  size_t room = 0, points = 0;
  for (size_t i = 0; i < count; i++)
    room += series[i].grid.points;
  /* p, samples, w, rising, and twice as much again for hk_fit_rising. */
  double *values = calloc(6 * room + 1, sizeof *values);
  if (!values)
    return hk_out_of_memory();
  for (size_t i = 0; i < count; points += series[i++].grid.points)
    memcpy(values + points, series[i].grid.p, series[i].grid.points * sizeof *values);
  points = hk_sort_distinct(values, points);
  *curve = (hk_curve){series->side,        points, values, values + points, values + 2 * points,
                      values + 3 * points, series, count};
  pool(curve, NULL);
  return HK_OK;
}

hk_status hk_curves_create(const hk_results *results, size_t *next, hk_curves *curves) {
  const hk_series *series = results->series;
  curves->type = series[*next].type;
  curves->count = 0;
  for (const size_t end = hk_results_lattice_end(results, *next); *next < end;) {
    const size_t first = *next;
    while (*next < end && series[*next].side == series[first].side)
      ++*next;
    if (curves->count == HK_MAX_SIZES)
      return hk_fail(HK_BAD_INPUT, "%s has more than %d sizes",
                     hk_lattice_type_name(&curves->type).text, HK_MAX_SIZES);
    HK_TRY(make_curve(&series[first], *next - first, &curves->curves[curves->count]));
    curves->count++;
  }
  return HK_OK;
}

void hk_curves_free(hk_curves *curves) {
  for (; curves->count > 0; curves->count--)
    free(curves->curves[curves->count - 1].p);
}

void hk_curves_resample(hk_curves *curves, uint64_t *random) {
  for (size_t i = 0; i < curves->count; i++)
    pool(&curves->curves[i], random);
}

double hk_curve_at(const hk_curve *curve, const double *values, double p) {
  const size_t above = HK_MIN(first_reaching(curve->p, curve->points, p), curve->points - 1);
  if (above == 0 || curve->p[above] <= p)
    return values[above];
  const double share = (p - curve->p[above - 1]) / (curve->p[above] - curve->p[above - 1]);
  return values[above - 1] + share * (values[above] - values[above - 1]);
}

/* W is close to a normal distribution function, so it is close to straight on the probit scale. */
double hk_curve_quantile(const hk_curve *curve, double level, double *step) {
  const size_t above = first_reaching(curve->rising, curve->points, level);
  *step = 0;
  if (above == 0 || above == curve->points)
    return curve->p[above ? above - 1 : 0];
  const double floor = fmin(0.5 / curve->samples[above - 1], level / 2);
  const double ceiling = fmax(1 - 0.5 / curve->samples[above], (1 + level) / 2);
  const double low = hk_probit(fmax(curve->rising[above - 1], floor));
  const double high = hk_probit(fmin(curve->rising[above], ceiling));
  *step = curve->p[above] - curve->p[above - 1];
  return curve->p[above - 1] + *step * (high > low ? (hk_probit(level) - low) / (high - low) : 1);
}

double hk_pseudo_critical_point(const hk_curve *curve, double low, double high) {
  enum { LEVELS = 15 };
  double sum = 0, step;
  for (int i = 0; i < LEVELS; i++)
    sum += hk_curve_quantile(curve, low + (high - low) * (i + 0.5) / LEVELS, &step);
  return sum / LEVELS;
}

double hk_curve_width(const hk_curve *curve, double low, double high) {
  double step;
  const double top = hk_curve_quantile(curve, high, &step);
  return (top - hk_curve_quantile(curve, low, &step)) / (hk_probit(high) - hk_probit(low));
}
