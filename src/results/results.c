#include "results/results.h"

#include <stdlib.h>
#include <string.h>

int hk_series_compare_source(const hk_series *a, const hk_series *b) {
  int order = HK_COMPARE(a->kind, b->kind);
  if (order == 0)
    order = hk_lattice_type_compare(&a->type, &b->type);
  if (order == 0)
    order = HK_COMPARE(a->side, b->side);
  if (order == 0)
    order = (a->provenance == HK_FOREIGN_COUNTS) - (b->provenance == HK_FOREIGN_COUNTS);
  return order ? order : HK_COMPARE(a->seed, b->seed);
}

int hk_series_compare_range(const hk_series *a, const hk_series *b) {
  int order = a == b ? 0 : hk_series_compare_source(a, b);
  if (order == 0)
    order = HK_COMPARE(a->first, b->first);
  return order ? order : HK_COMPARE(a->samples, b->samples);
}

static size_t sums_in(const hk_series *series) {
  return series->grid.points * hk_schemas[series->kind].sum_count;
}

/* Adds `next` to `series` if it continues it, and returns whether it did. Sums from a file may be
 * absurd, and then wrap round. */
static bool absorb(hk_series *series, const hk_series *next) {
  if (series->first + series->samples != next->first ||
      hk_series_compare_source(series, next) != 0 || series->provenance != HK_EXACT_COUNTS ||
      next->provenance != HK_EXACT_COUNTS || !hk_grids_equal(&series->grid, &next->grid))
    return false;
  series->samples += next->samples;
  for (size_t i = 0; i < sums_in(series); i++)
    series->sums[i] = (hk_i128)((hk_u128)series->sums[i] + (hk_u128)next->sums[i]);
  return true;
}

static hk_status insert(hk_results *results, size_t at, const hk_series *series) {
  hk_series copy = *series;
  HK_TRY(hk_buffer_reserve(&results->storage, (results->count + 1) * sizeof copy, NULL));
  results->series = results->storage.data;
  copy.grid.p = malloc(series->grid.points * sizeof *copy.grid.p);
  copy.sums = malloc(sums_in(series) * sizeof *copy.sums);
  if (!copy.grid.p || !copy.sums) {
    free(copy.grid.p);
    free(copy.sums);
    return hk_out_of_memory();
  }
  memcpy(copy.grid.p, series->grid.p, series->grid.points * sizeof *copy.grid.p);
  memcpy(copy.sums, series->sums, sums_in(series) * sizeof *copy.sums);
  memmove(results->series + at + 1, results->series + at, (results->count++ - at) * sizeof copy);
  results->series[at] = copy;
  return HK_OK;
}

hk_status hk_results_add(hk_results *results, const hk_series *series) {
  size_t at = results->count;
  while (at > 0 && hk_series_compare_range(series, &results->series[at - 1]) < 0)
    at--;
  if (at > 0 && absorb(&results->series[at - 1], series))
    at--;
  else
    HK_TRY(insert(results, at, series));
  if (at + 1 < results->count && absorb(&results->series[at], &results->series[at + 1]))
    hk_results_remove(results, &results->series[at + 1]);
  return HK_OK;
}

void hk_results_remove(hk_results *results, hk_series *series) {
  hk_grid_free(&series->grid);
  free(series->sums);
  results->count--;
  memmove(series, series + 1, (size_t)(results->series + results->count - series) * sizeof *series);
}

size_t hk_results_lattice_end(const hk_results *results, size_t first) {
  const hk_series *all = results->series;
  size_t end = first;
  while (end < results->count && all[end].kind == all[first].kind &&
         hk_lattice_type_compare(&all[end].type, &all[first].type) == 0)
    end++;
  return end;
}

hk_results hk_results_of(const hk_results *results, hk_result_kind kind,
                         const hk_lattice_type *type) {
  size_t first = 0;
  for (size_t end = results->count; first < end;) {
    const hk_series *middle = &results->series[(first + end) / 2];
    if (middle->kind != kind ? middle->kind < kind
                             : hk_lattice_type_compare(&middle->type, type) < 0)
      first = (first + end) / 2 + 1;
    else
      end = (first + end) / 2;
  }
  if (first == results->count || results->series[first].kind != kind ||
      hk_lattice_type_compare(&results->series[first].type, type) != 0)
    return (hk_results){0};
  return (hk_results){results->series + first,
                      .count = hk_results_lattice_end(results, first) - first};
}

uint64_t hk_results_samples(const hk_results *results) {
  uint64_t samples = 0;
  for (size_t i = 0; i < results->count; i++)
    samples += hk_schemas[results->series[i].kind].is_exact ? results->series[i].grid.points
                                                            : results->series[i].samples;
  return samples;
}

void hk_results_clear(hk_results *results) {
  while (results->count > 0)
    hk_results_remove(results, &results->series[results->count - 1]);
  hk_buffer_release(&results->storage, NULL);
  hk_buffer_release(&results->cells, NULL);
  hk_buffer_release(&results->asked, NULL);
  free(results->csv);
  free(results->exponents);
  *results = (hk_results){0};
}

void hk_results_free(hk_results *results) {
  if (results)
    hk_results_clear(results);
  free(results);
}
