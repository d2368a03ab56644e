#include "results/rows.h"

#include <stdlib.h>

static int compare_rows(const void *left, const void *right) {
  const hk_row *a = left, *b = right;
  int order = hk_series_compare_range(a->series, b->series);
  if (order == 0)
    order = HK_COMPARE(a->point, b->point);
  return order ? order : HK_COMPARE(a->line, b->line);
}

/* Holds a row against the one before it in sorted order, which is the row itself for the first. */
static hk_status check_row(const hk_row *before, const hk_row *row, bool is_first) {
  const hk_series *a = before->series, *b = row->series;
  const hk_schema *schema = &hk_schemas[b->kind];
  const bool same_source = !is_first && hk_series_compare_source(a, b) == 0;
  const bool same_range = same_source && hk_series_compare_range(a, b) == 0;
  if (!schema->pools)
    return hk_fail(
        HK_BAD_INPUT,
        "it holds %s, which give no threshold; plot draws them, apart from other results",
        schema->contents);
  if (!schema->is_exact &&
      (same_range ? before->point == row->point : same_source && b->first < a->first + a->samples))
    return hk_fail(HK_BAD_INPUT,
                   "its samples%s%s overlap those of %s:%zu and would count twice; pool only other "
                   "seeds, sample ranges or sizes",
                   b->side ? " of L = " : "", b->side ? hk_format_u128(b->side).text : "",
                   before->file, before->line);
  return schema->check_order ? schema->check_order(same_range ? before : NULL, row) : HK_OK;
}

hk_status hk_results_assemble(hk_rows_read *rows, hk_results *results) {
  HK_SCOPED hk_buffer points = {0}, sums = {0}; /* of the rows of one range */
  if (hk_rows_count(rows) > 0)
    qsort(rows->rows.data, hk_rows_count(rows), sizeof(hk_stored_row), compare_rows);
  hk_provenance provenance = HK_EXACT_COUNTS;
  for (size_t i = 0, count = hk_rows_count(rows); i < count; i++) {
    const hk_row row = hk_row_at(rows, i), before = hk_row_at(rows, i > 0 ? i - 1 : 0);
    if (check_row(&before, &row, i == 0) != HK_OK)
      return hk_fail(HK_BAD_INPUT, "%s:%zu: %s", row.file, row.line, hk_last_error());
    if (points.size == 0 || row.point != before.point) {
      HK_TRY(hk_buffer_append(&points, &row.point, sizeof row.point));
      HK_TRY(hk_buffer_append(&sums, row.sums,
                              hk_schemas[row.series->kind].sum_count * sizeof *row.sums));
    }
    provenance = HK_MAX(provenance, row.series->provenance);
    if (i + 1 < count && hk_series_compare_range(row.series, hk_row_at(rows, i + 1).series) == 0)
      continue;
    hk_series series = *row.series;
    series.provenance = provenance;
    series.grid = (hk_grid){points.data, points.size / sizeof row.point};
    series.sums = sums.data;
    HK_TRY(hk_results_add(results, &series));
    points.size = sums.size = 0;
    provenance = HK_EXACT_COUNTS;
  }
  return HK_OK;
}

void hk_rows_free(hk_rows_read *rows) {
  for (size_t i = 0; i < rows->sources.size / sizeof(hk_series *); i++)
    free(((hk_series **)rows->sources.data)[i]);
  hk_buffer_release(&rows->sources, NULL);
  hk_buffer_release(&rows->rows, NULL);
  hk_buffer_release(&rows->sums, NULL);
}
