/* From rows to series. */
#include <inttypes.h>
#include <stdlib.h>

#include "results/growth_file.h"
#include "results/sizes_file.h"
#include "results/table.h"

int hk_compare_ranges(const hk_series *a, const hk_series *b) {
  if (a == b)
    return 0;
  int order = hk_series_compare_source(a, b);
  if (order == 0)
    order = HK_COMPARE(a->first, b->first);
  return order ? order : HK_COMPARE(a->samples, b->samples);
}

static int compare_rows(const void *left, const void *right) {
  const hk_row *a = left, *b = right;
  int order = hk_compare_ranges(a->series, b->series);
  if (order == 0)
    order = HK_COMPARE(a->p, b->p);
  return order ? order : HK_COMPARE(a->line, b->line);
}

/* Each row is held against the one before it in sorted order. */
static hk_status check_pair(const hk_row *before, const hk_row *row) {
  const hk_series *a = before->series, *b = row->series;
  if (hk_series_compare_source(a, b) != 0)
    return HK_OK;
  const bool same_range = hk_compare_ranges(a, b) == 0;
  if (same_range ? before->p == row->p : b->first < a->first + a->samples)
    return hk_fail(HK_BAD_INPUT,
                   "%s:%zu: its samples of L = %" PRIu32 " overlap those of %s:%zu and would count "
                   "twice; pool only other seeds, sample ranges or sizes",
                   row->file, row->line, b->side, before->file, before->line);
  const double rounding = a->provenance == b->provenance ? 0 : (double)b->samples / 1000;
  if (same_range && b->provenance != HK_FOREIGN_COUNTS &&
      (double)row->spanning + rounding < (double)before->spanning)
    return hk_fail(
        HK_BAD_INPUT,
        "%s:%zu: fewer samples span than at the lower p of %s:%zu, which cannot be; one of "
        "the rows is damaged",
        row->file, row->line, before->file, before->line);
  return HK_OK;
}

static hk_status add_series(const hk_row *rows, size_t count, hk_buffer *p, hk_results *results) {
  hk_series like = *rows->series, *series;
  p->size = 0;
  for (size_t i = 0; i < count; i++) {
    HK_TRY(hk_buffer_append(p, &rows[i].p, sizeof rows[i].p));
    like.provenance = HK_MAX(like.provenance, rows[i].series->provenance);
  }
  like.grid = (hk_grid){p->data, count};
  HK_TRY(hk_results_add(results, &like, &series));
  for (size_t i = 0; i < count; i++)
    series->spanning[i] = rows[i].spanning;
  if (like.provenance == HK_EXACT_COUNTS &&
      (series == results->series || series[-1].provenance == HK_EXACT_COUNTS))
    hk_results_join(results, series);
  return HK_OK;
}

hk_status hk_results_assemble(hk_rows_read *rows, hk_results *results) {
  if (rows->size_rows.size > 0)
    return hk_fail(HK_BAD_INPUT,
                   "%s holds cluster sizes, which give no threshold; plot draws them, apart from "
                   "other results",
                   ((const hk_size_row *)rows->size_rows.data)->file);
  HK_TRY(hk_growth_assemble(rows->growth_rows.data, rows->growth_rows.size / sizeof(hk_growth_row),
                            &results->growths));
  hk_row *all = rows->rows.data;
  const size_t count = rows->rows.size / sizeof *all;
  if (count > 0)
    qsort(all, count, sizeof *all, compare_rows);
  for (size_t i = 1; i < count; i++)
    HK_TRY(check_pair(&all[i - 1], &all[i]));
  hk_buffer p = {0};
  hk_status status = HK_OK;
  for (size_t first = 0, end = 0; first < count && status == HK_OK; first = end) {
    while (end < count && hk_compare_ranges(all[first].series, all[end].series) == 0)
      end++;
    status = add_series(all + first, end - first, &p, results);
  }
  hk_buffer_release(&p, NULL);
  return status;
}
