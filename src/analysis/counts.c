#include "analysis/counts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int hk_series_compare_source(const hk_series *a, const hk_series *b) {
  int order = hk_family_compare(&a->family, &b->family);
  if (order == 0)
    order = HK_COMPARE(a->side, b->side);
  if (order == 0)
    order = (a->provenance == HK_FOREIGN_COUNTS) - (b->provenance == HK_FOREIGN_COUNTS);
  return order ? order : HK_COMPARE(a->seed, b->seed);
}

static bool comes_before(const hk_series *a, const hk_series *b) {
  const int order = hk_series_compare_source(a, b);
  return order ? order < 0 : a->first < b->first;
}

hk_status hk_results_add(hk_results *results, const hk_series *like, hk_series **added) {
  hk_series series = *like;
  HK_TRY(hk_buffer_reserve(&results->storage, (results->count + 1) * sizeof series, NULL));
  results->series = results->storage.data;
  HK_TRY(hk_grid_copy(series.grid.p, series.grid.points, &series.grid));
  series.spanning = calloc(series.grid.points, sizeof *series.spanning);
  if (!series.spanning) {
    hk_grid_free(&series.grid);
    return hk_out_of_memory();
  }
  size_t at = results->count++;
  for (; at > 0 && comes_before(&series, &results->series[at - 1]); at--)
    results->series[at] = results->series[at - 1];
  results->series[at] = series;
  *added = &results->series[at];
  return HK_OK;
}

void hk_results_remove(hk_results *results, hk_series *series) {
  hk_grid_free(&series->grid);
  free(series->spanning);
  results->count--;
  memmove(series, series + 1, (size_t)(results->series + results->count - series) * sizeof *series);
}

static void absorb_next(hk_results *results, hk_series *series) {
  hk_series *next = series + 1;
  if (next == results->series + results->count || hk_series_compare_source(series, next) != 0 ||
      series->first + series->samples != next->first || !hk_grids_equal(&series->grid, &next->grid))
    return;
  series->samples += next->samples;
  for (size_t point = 0; point < series->grid.points; point++)
    series->spanning[point] += next->spanning[point];
  hk_results_remove(results, next);
}

void hk_results_join(hk_results *results, hk_series *series) {
  absorb_next(results, series);
  if (series > results->series)
    absorb_next(results, series - 1);
}

hk_status hk_results_copy(const hk_results *results, bool unbroken, uint64_t first,
                          hk_results *copy) {
  for (size_t i = 0; i < results->count; i++) {
    const hk_series *series = &results->series[i];
    hk_series *added;
    if (unbroken && series->first != first)
      continue;
    HK_TRY(hk_results_add(copy, series, &added));
    memcpy(added->spanning, series->spanning, series->grid.points * sizeof *series->spanning);
  }
  copy->of_growth = results->of_growth;
  copy->of_bonds = results->of_bonds;
  uint64_t masses = 0;
  for (size_t i = 0; i < results->growths.count; i++) {
    const hk_growth *range = &results->growths.ranges[i];
    if (!unbroken || !(masses & hk_mass_at(range->last)))
      HK_TRY(hk_growths_add(&copy->growths, range));
    masses |= hk_mass_at(range->last);
  }
  return HK_OK;
}

uint64_t hk_results_samples(const hk_results *results) {
  uint64_t samples = 0;
  for (size_t i = 0; i < results->count; i++)
    samples += results->series[i].samples;
  for (size_t i = 0; i < results->growths.count; i++)
    samples += results->growths.ranges[i].samples;
  return samples;
}

void hk_results_clear(hk_results *results) {
  while (results->count > 0)
    hk_results_remove(results, &results->series[results->count - 1]);
  hk_buffer_release(&results->storage, NULL);
  hk_growths_clear(&results->growths);
  free(results->csv);
  *results = (hk_results){0};
}

void hk_results_free(hk_results *results) {
  if (results)
    hk_results_clear(results);
  free(results);
}

void hk_wilson_interval(double spanning, double samples, double *low, double *high) {
  const double z = 1.959963984540054;
  const double middle = (spanning + z * z / 2) / (samples + z * z);
  const double half =
      z * sqrt(spanning * (samples - spanning) / samples + z * z / 4) / (samples + z * z);
  *low = spanning == 0 ? 0 : middle - half;
  *high = spanning == samples ? 1 : middle + half;
}
