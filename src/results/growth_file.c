#include "results/growth_file.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/number.h"

enum { DIM, NEIGHBOURS, MODEL, SEED, FIRST, SAMPLES, MASS, TESTED, CHECK, PRODUCTS };
static const char *const names[PRODUCTS + HK_STAGES] = {
    "dim",        "neighbours", "model",      "seed",       "first_sample", "samples",
    "mass",       "tested",     "check",      "product_0",  "product_1",    "product_2",
    "product_3",  "product_4",  "product_5",  "product_6",  "product_7",    "product_8",
    "product_9",  "product_10", "product_11", "product_12", "product_13",   "product_14",
    "product_15", "product_16", "product_17", "product_18", "product_19",   "product_20",
    "product_21", "product_22", "product_23", "product_24", "product_25",   "product_26",
    "product_27", "product_28", "product_29", "product_30", "product_31",   "product_32"};
const hk_columns hk_growth_columns = {names, HK_COUNT(names), PRODUCTS + 1};

/* Of a row's numbers from `samples` on. Its nine digits are safe in any spreadsheet. */
static hk_i128 check_of(uint64_t samples, int stage, const hk_stage_sums *sums) {
  const hk_i128 prime = 999999937, base = 1000003;
  hk_i128 check =
      ((samples * base + hk_mass_at(stage)) % prime * base + sums->tested % prime) % prime;
  for (int lag = 0; lag < HK_STAGES; lag++)
    check = (check * base + sums->products[lag] % prime) % prime;
  return (check + prime) % prime;
}

void hk_growths_print(FILE *file, const hk_growths *growths) {
  for (size_t column = 0; column < HK_COUNT(names); column++)
    fprintf(file, "%s%c", names[column], column + 1 < HK_COUNT(names) ? ',' : '\n');
  for (size_t i = 0; i < growths->count; i++) {
    const hk_growth *range = &growths->ranges[i];
    for (int stage = 0; stage <= range->last; stage++) {
      const hk_stage_sums *sums = &range->stages[stage];
      fprintf(file, "%d,%s,%s,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%s,%s",
              range->family.dim, hk_neighbours_name(&range->family).text,
              hk_model_names[range->family.model], range->seed, range->first, range->samples,
              hk_mass_at(stage), hk_format_i128(sums->tested).text,
              hk_format_i128(check_of(range->samples, stage, sums)).text);
      for (int lag = 0; lag < HK_STAGES; lag++)
        fprintf(file, ",%s", hk_format_i128(sums->products[lag]).text);
      fputc('\n', file);
    }
  }
}

static hk_status read_range(const char *const *cell, hk_growth *range) {
  uint64_t dim;
  hk_i128 samples, mass;
  HK_TRY(hk_cell_count(names[DIM], cell[DIM], 0, HK_MIN_DIM, HK_MAX_DIM, &dim));
  range->family.dim = (int)dim;
  HK_TRY(hk_neighbourhood_parse(cell[NEIGHBOURS], &range->family.neighbourhood));
  HK_TRY(hk_family_check(&range->family));
  HK_TRY(hk_model_parse(cell[MODEL], &range->family.model));
  HK_TRY(hk_cell_count(names[SEED], cell[SEED], 0, 0, UINT64_MAX, &range->seed));
  HK_TRY(hk_cell_count(names[FIRST], cell[FIRST], 0, 0, HK_MAX_SAMPLES - 1, &range->first));
  HK_TRY(hk_cell_integer(names[SAMPLES], cell[SAMPLES], &samples));
  HK_TRY(hk_parse_count(names[SAMPLES], hk_format_i128(samples).text, 1,
                        HK_MAX_SAMPLES - range->first, &range->samples));
  HK_TRY(hk_cell_integer(names[MASS], cell[MASS], &mass));
  for (range->last = 0; range->last <= HK_LAST_STAGE; range->last++)
    if (mass == hk_mass_at(range->last))
      return HK_OK;
  return hk_fail(HK_BAD_INPUT,
                 "mass: %.80s is not a power of two up to 2^32; was it rounded in a spreadsheet?",
                 cell[MASS]);
}

hk_status hk_growth_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_growth_row *row,
                             const char **extra) {
  const char *cell[HK_MOST_COLUMNS];
  hk_i128 check;
  HK_TRY(hk_csv_pick_cells(layout, cells, cell, extra));
  HK_TRY(read_range(cell, &row->range));
  HK_TRY(hk_cell_integer(names[TESTED], cell[TESTED], &row->sums.tested));
  HK_TRY(hk_cell_integer(names[CHECK], cell[CHECK], &check));
  for (int lag = 0; lag <= row->range.last; lag++)
    HK_TRY(hk_cell_integer(names[PRODUCTS + lag], cell[PRODUCTS + lag], &row->sums.products[lag]));
  if (check != check_of(row->range.samples, row->range.last, &row->sums))
    return hk_fail(HK_BAD_INPUT,
                   "the row's numbers do not match its check: they were changed, or have lost "
                   "digits, as when a spreadsheet has rounded them; use the original file");
  return HK_OK;
}

static int compare_ranges(const hk_growth *a, const hk_growth *b) {
  const int order = hk_growth_compare(a, b);
  return order ? order : HK_COMPARE(a->samples, b->samples);
}

static int compare_rows(const void *left, const void *right) {
  const hk_growth_row *a = left, *b = right;
  int order = compare_ranges(&a->range, &b->range);
  if (order == 0)
    order = HK_COMPARE(a->range.last, b->range.last);
  return order ? order : HK_COMPARE(a->line, b->line);
}

/* Each row is held against the one before it in sorted order, or NULL. */
static hk_status check_order(const hk_growth_row *before, const hk_growth_row *row) {
  const bool same_range = before && compare_ranges(&before->range, &row->range) == 0;
  const int expected = same_range ? before->range.last + 1 : 0;
  hk_growth after_before = before ? before->range : row->range;
  after_before.first += before ? after_before.samples : 0;
  if (before &&
      (same_range ? row->range.last < expected : hk_growth_compare(&row->range, &after_before) < 0))
    return hk_fail(HK_BAD_INPUT,
                   "%s:%zu: its samples overlap those of %s:%zu and would count twice; pool only "
                   "other seeds or sample ranges",
                   row->file, row->line, before->file, before->line);
  if (row->range.last != expected)
    return hk_fail(HK_BAD_INPUT,
                   "%s:%zu: its samples have no row for mass %" PRIu64
                   ", which the errors need; use the whole file",
                   row->file, row->line, hk_mass_at(expected));
  return HK_OK;
}

hk_status hk_growth_assemble(hk_growth_row *rows, size_t count, hk_growths *growths) {
  hk_stage_sums stages[HK_STAGES];
  if (count > 0)
    qsort(rows, count, sizeof *rows, compare_rows);
  for (size_t i = 0; i < count; i++) {
    HK_TRY(check_order(i > 0 ? &rows[i - 1] : NULL, &rows[i]));
    hk_growth range = rows[i].range;
    stages[range.last] = rows[i].sums;
    range.stages = stages;
    if (i + 1 == count || compare_ranges(&range, &rows[i + 1].range) != 0)
      HK_TRY(hk_growths_add(growths, &range));
  }
  return HK_OK;
}
