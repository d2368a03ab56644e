#include "figure/layout.h"

#include <stdlib.h>

#include "figure/panels.h"

enum { MOST_GROUPS = 12 };

static bool serves_another(const hk_results *results, const hk_series *series) {
  hk_lattice_type type = series->type;
  bool serves = false;
  for (type.boundary = HK_OPEN; type.boundary <= HK_TORUS; type.boundary++)
    serves |= hk_results_of(results, HK_CURVE_SUMS, &type).count > 0 ||
              hk_results_of(results, HK_CRITICAL_SUMS, &type).count > 0;
  return serves && (series->kind == HK_GROWTH_SUMS || series->kind == HK_TRANSFER_ROOTS);
}

static hk_status draw_with_threshold(hk_chart *chart, const hk_results *results,
                                     const hk_results *own) {
  __attribute__((cleanup(hk_results_clear))) hk_results counts = {0};
  hk_lattice_estimate estimate;
  HK_TRY(hk_threshold_results(results, &counts));
  HK_TRY(hk_estimate_lattice(&counts, &own->series->type, &estimate));
  return hk_draw_curves(chart, own, hk_threshold_to_quote(&estimate));
}

static hk_status draw_exponents(hk_chart *chart, const hk_results *results,
                                const hk_lattice_type *type) {
  hk_exponent_estimate *estimate = calloc(1, sizeof *estimate);
  hk_status status = estimate ? hk_exponents_from(results, type, estimate) : hk_out_of_memory();
  if (status == HK_OK)
    status = hk_draw_exponents(chart, estimate);
  free(estimate);
  return status;
}

static hk_status draw_group(hk_chart *chart, const hk_results *results, const hk_results *own) {
  static const char *const offered[] = {[HK_SPANNING_COUNTS] = "curves, collapse and extrapolation",
                                        [HK_GROWTH_SUMS] = "extrapolation and residuals",
                                        [HK_TRANSFER_ROOTS] = "extrapolation and residuals",
                                        [HK_CURVE_SUMS] =
                                            "curves, strength and mean-size, and their collapses",
                                        [HK_CRITICAL_SUMS] = "extrapolation and residuals"};
  const hk_result_kind kind = own->series->kind;
  const size_t before = hk_panel_count(chart);
  hk_end_row(chart);
  HK_TRY(kind == HK_SPANNING_COUNTS  ? hk_draw_spanning(chart, own)
         : kind == HK_GROWTH_SUMS    ? hk_draw_growth(chart, own)
         : kind == HK_TRANSFER_ROOTS ? hk_draw_transfer(chart, own)
         : kind == HK_CURVE_SUMS     ? draw_with_threshold(chart, results, own)
                                     : draw_exponents(chart, results, &own->series->type));
  if (hk_panel_count(chart) == before)
    return hk_fail(HK_BAD_INPUT, "%s: a figure of %s has only the panels %s",
                   hk_growth_name(&own->series->type).text, hk_schemas[kind].contents,
                   offered[kind]);
  return HK_OK;
}

/* Spanning counts come last, as they are the least precise. */
static hk_status draw_results(hk_chart *chart, const hk_results *results) {
  size_t start = 0, groups = 0;
  while (start < results->count && results->series[start].kind == HK_SPANNING_COUNTS)
    start++;
  for (size_t done = 0; done < results->count;) {
    const hk_series *first = &results->series[(start + done) % results->count];
    const hk_results own = hk_results_of(results, first->kind, &first->type);
    done += own.count;
    if (serves_another(results, first))
      continue;
    if (++groups > MOST_GROUPS)
      return hk_fail(HK_BAD_INPUT, "one figure takes at most %d lattices", MOST_GROUPS);
    HK_TRY(draw_group(chart, results, &own));
  }
  return HK_OK;
}

hk_status hk_chart_of_rows(hk_rows_read *rows, hk_chart *chart) {
  __attribute__((cleanup(hk_results_clear))) hk_results results = {0};
  if (hk_rows_count(rows) == 0)
    return hk_fail(HK_BAD_INPUT, "there are no rows of results to draw");
  if (rows->kinds == 1U << HK_CLUSTER_SIZES || rows->kinds == 1U << HK_SAMPLE_STATISTICS) {
    HK_TRY(hk_draw_distribution(chart, rows));
  } else {
    HK_TRY(hk_results_assemble(rows, &results));
    HK_TRY(draw_results(chart, &results));
  }
  return hk_chart_finish(chart);
}
