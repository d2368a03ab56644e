/* The rows of a sweep's results file. */
#include <math.h>
#include <string.h>

#include "lattice/field.h"
#include "results/table.h"

enum {
  DIM,
  NEIGHBOURS,
  BOUNDARY,
  SIDE,
  SEED,
  FIRST,
  SAMPLES,
  P,
  SPANNING,
  W,
  W_LOW,
  W_HIGH,
  MODEL
};
static const char *const names[] = {"dim",          "neighbours", "boundary", "L",        "seed",
                                    "first_sample", "samples",    "p",        "spanning", "W",
                                    "W_low",        "W_high",     "model"};
const hk_columns hk_sweep_columns = {names, HK_COUNT(names), SPANNING + 1};

static hk_status read_series(const char *const *cell, char mark, hk_series *series) {
  uint64_t dim, side;
  hk_lattice lattice;
  HK_TRY(hk_cell_count(names[DIM], cell[DIM], mark, HK_MIN_DIM, HK_MAX_DIM, &dim));
  HK_TRY(hk_neighbourhood_parse(cell[NEIGHBOURS], &series->family.neighbourhood));
  HK_TRY(hk_boundary_parse(cell[BOUNDARY], &series->family.boundary));
  if (cell[MODEL][0]) /* tables of sites and of bonds, joined by their columns, leave it empty */
    HK_TRY(hk_model_parse(cell[MODEL], &series->family.model));
  HK_TRY(hk_cell_count(names[SIDE], cell[SIDE], mark, 1, HK_MAX_SIDE, &side));
  series->family.dim = (int)dim;
  series->side = (uint32_t)side;
  HK_TRY(hk_lattice_cube(series->family, side, &lattice));
  HK_TRY(hk_cell_count(names[SEED], cell[SEED], mark, 0, UINT64_MAX, &series->seed));
  HK_TRY(hk_cell_count(names[FIRST], cell[FIRST], mark, 0, HK_MAX_SAMPLES - 1, &series->first));
  return hk_cell_count(names[SAMPLES], cell[SAMPLES], mark, 1, HK_MAX_SAMPLES - series->first,
                       &series->samples);
}

hk_status hk_csv_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_series *series,
                          hk_row *row, const char **extra) {
  const char *cell[HK_MOST_COLUMNS];
  HK_TRY(hk_csv_pick_cells(layout, cells, cell, extra));
  const char *mark = strpbrk(cell[P], ",.") ? strpbrk(cell[P], ",.") : strpbrk(cell[W], ",.");
  const char decimal_mark = *(mark ? mark : "");
  double w, last_place;
  HK_TRY(read_series(cell, decimal_mark, series));
  HK_TRY(hk_cell_share(names[P], cell[P], &row->p, &last_place));
  HK_TRY(hk_cell_count(names[SPANNING], cell[SPANNING], decimal_mark, 0, series->samples,
                       &row->spanning));
  /* The derived columns are read only to notice damage. */
  for (int column = W_HIGH; column >= W; column--)
    if (cell[column][0])
      HK_TRY(hk_cell_share(names[column], cell[column], &w, &last_place));
  if (cell[W][0] &&
      fabs(w - (double)row->spanning / (double)series->samples) > fmax(last_place, 1e-6))
    return hk_fail(HK_BAD_INPUT, "W is %s, but spanning / samples is %s / %s", cell[W],
                   cell[SPANNING], cell[SAMPLES]);
  return HK_OK;
}
