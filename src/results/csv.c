/* The header and the rows of a results file. */
#include <ctype.h>
#include <math.h>
#include <string.h>

#include "lattice/field.h"
#include "results/table.h"

enum { DIM, NEIGHBOURS, BOUNDARY, SIDE, SEED, FIRST, SAMPLES, P, SPANNING, W, W_LOW, W_HIGH };
static const char *const column_names[HK_RESULT_COLUMNS] = {
    "dim",     "neighbours", "boundary", "L", "seed",  "first_sample",
    "samples", "p",          "spanning", "W", "W_low", "W_high"};

/* Letter case and word separators do not matter. */
static bool same_name(const char *cell, const char *name) {
  for (;; cell++, name++) {
    cell += strspn(cell, " _-\n");
    name += *name == '_';
    if (tolower((unsigned char)*cell) != tolower((unsigned char)*name))
      return false;
    if (!*name)
      return true;
  }
}

/* -1 for a column that is not ours. */
static int column_called(const char *cell) {
  for (int column = 0; column < HK_RESULT_COLUMNS; column++)
    if (same_name(cell, column_names[column]))
      return column;
  return same_name(cell, "neighbors") ? NEIGHBOURS : -1;
}

static hk_status place_columns(const hk_cells *cells, hk_csv_layout *layout, const char **extra) {
  for (int column = 0; column < HK_RESULT_COLUMNS; column++)
    layout->position[column] = SIZE_MAX;
  for (size_t i = 0; i < cells->count; i++) {
    const int column = column_called(cells->cell[i]);
    if (column < 0 && cells->cell[i][0])
      *extra = "other columns";
    if (column < 0)
      continue;
    if (layout->position[column] != SIZE_MAX)
      return hk_fail(HK_BAD_INPUT, "two columns are called %s", column_names[column]);
    layout->position[column] = i;
    layout->width = i + 1;
  }
  for (int column = 0; column <= SPANNING; column++)
    if (layout->position[column] == SIZE_MAX)
      return hk_fail(HK_BAD_INPUT, "the header has no column %s", column_names[column]);
  return HK_OK;
}

hk_status hk_csv_read_header(const char *line, hk_cells *cells, hk_csv_layout *layout,
                             bool *is_header, const char **extra) {
  *is_header = false;
  if (!strcasestr(line, "sample") && !strcasestr(line, "spanning"))
    return HK_OK;
  for (const char *separator = ",;\t| "; *separator; separator++) {
    hk_split_cells(line, *separator, cells);
    int known = 0;
    for (size_t i = 0; i < cells->count; i++)
      known += column_called(cells->cell[i]) >= 0;
    /* A title may well have a few of these words. */
    *is_header = known >= (*separator == ' ' ? SPANNING : 5);
    if (*is_header) {
      layout->separator = *separator;
      return place_columns(cells, layout, extra);
    }
  }
  return HK_OK;
}

/* A cell as a plain decimal: no decimal comma, percent sign or spreadsheet's text marker. */
static hk_status plain_decimal(int column, const char *cell, hk_text *number) {
  cell += *cell == '\'';
  size_t length = strlen(cell);
  if (length == 0 || length + 4 > sizeof number->text)
    return hk_fail(HK_BAD_INPUT, "%s is %s", column_names[column], length ? "too long" : "empty");
  memcpy(number->text, cell, length + 1);
  char *comma = strchr(number->text, ',');
  if (comma && !strchr(number->text, '.'))
    *comma = '.';
  if (cell[length - 1] == '%') {
    for (length--; length > 0 && cell[length - 1] == ' ';)
      length--;
    memcpy(number->text + length, "e-2", sizeof "e-2");
  }
  return HK_OK;
}

/* The mark between groups of three digits if `cell` starts like 1,000 or 12 345 678; else 0. */
static char grouping_mark(const char *cell, size_t *groups) {
  const char *digits = "0123456789";
  const size_t head = strspn(cell, digits);
  const char mark = cell[head];
  if (head < 1 || head > 3 || *cell == '0' || !mark || !strchr(",. '?", mark))
    return 0;
  const char *rest = cell + head;
  for (*groups = 0; *rest == mark && strspn(rest + 1, digits) == 3; rest += 4)
    ++*groups;
  if (*groups == 0 || (*rest && (*rest == mark || !strchr(",.", *rest))))
    return 0;
  return mark;
}

/* `decimal_mark` is the one that the row's fractions use, or 0 if it has none. */
static hk_status read_count(int column, const char *cell, char decimal_mark, uint64_t low,
                            uint64_t high, uint64_t *count) {
  char joined[sizeof(hk_text)];
  size_t groups = 0, length = 0;
  const char mark = grouping_mark(cell, &groups);
  const bool could_be_decimal =
      (mark == ',' || mark == '.') && groups == 1 && !strchr(cell, mark == ',' ? '.' : ',');
  if (could_be_decimal && (mark == decimal_mark || !decimal_mark))
    return hk_fail(HK_BAD_INPUT,
                   "%s: %s may or may not mean thousands; save it as a plain whole number",
                   column_names[column], cell);
  for (const char *c = cell; *c && length + 1 < sizeof joined; c++)
    if (*c != mark)
      joined[length++] = *c;
  joined[length] = '\0';
  hk_text number;
  HK_TRY(plain_decimal(column, joined, &number));
  HK_TRY(hk_parse_count(column_names[column], number.text, low, high, count));
  if (strpbrk(cell, "eE") && *count >= 100000000000U)
    return hk_fail(HK_BAD_INPUT, "%s: %s has lost digits in a spreadsheet; use the original file",
                   column_names[column], cell);
  return HK_OK;
}

static hk_status read_share(int column, const char *cell, double *share, double *last_place) {
  hk_text number;
  hk_decimal decimal;
  HK_TRY(plain_decimal(column, cell, &number));
  HK_TRY(hk_parse_probability(column_names[column], number.text, share));
  hk_scan_decimal(number.text, &decimal);
  *last_place = pow(10, decimal.exponent);
  const char *point = strchr(number.text, '.');
  if (point && !strpbrk(point, "eE"))
    *last_place = pow(10, 1 - (double)strlen(point));
  return HK_OK;
}

static hk_status read_series(const char *const *cell, char mark, hk_series *series) {
  uint64_t dim, side;
  hk_lattice lattice;
  HK_TRY(read_count(DIM, cell[DIM], mark, HK_MIN_DIM, HK_MAX_DIM, &dim));
  HK_TRY(hk_neighbourhood_parse(cell[NEIGHBOURS], &series->family.neighbourhood));
  HK_TRY(hk_boundary_parse(cell[BOUNDARY], &series->family.boundary));
  HK_TRY(read_count(SIDE, cell[SIDE], mark, 1, HK_MAX_SIDE, &side));
  series->family.dim = (int)dim;
  series->side = (uint32_t)side;
  HK_TRY(hk_lattice_cube(series->family, side, &lattice));
  HK_TRY(read_count(SEED, cell[SEED], mark, 0, UINT64_MAX, &series->seed));
  HK_TRY(read_count(FIRST, cell[FIRST], mark, 0, HK_MAX_SAMPLES - 1, &series->first));
  return read_count(SAMPLES, cell[SAMPLES], mark, 1, HK_MAX_SAMPLES - series->first,
                    &series->samples);
}

hk_status hk_csv_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_row *row,
                          const char **extra) {
  if (cells->count < layout->width)
    return hk_fail(HK_BAD_INPUT,
                   "the row has %zu of the header's %zu cells; was the file cut short?",
                   cells->count, layout->width);
  const char *cell[HK_RESULT_COLUMNS];
  size_t filled = 0;
  for (size_t i = 0; i < cells->count; i++)
    filled += cells->cell[i][0] != '\0';
  for (int column = 0; column < HK_RESULT_COLUMNS; column++) {
    cell[column] =
        layout->position[column] == SIZE_MAX ? "" : cells->cell[layout->position[column]];
    filled -= cell[column][0] != '\0';
  }
  if (filled > 0)
    *extra = "other columns";
  const char *mark = strpbrk(cell[P], ",.") ? strpbrk(cell[P], ",.") : strpbrk(cell[W], ",.");
  const char decimal_mark = *(mark ? mark : "");
  double w, last_place;
  HK_TRY(read_series(cell, decimal_mark, &row->series));
  HK_TRY(read_share(P, cell[P], &row->p, &last_place));
  HK_TRY(
      read_count(SPANNING, cell[SPANNING], decimal_mark, 0, row->series.samples, &row->spanning));
  /* The derived columns are read only to notice damage. */
  for (int column = W_HIGH; column >= W; column--)
    if (cell[column][0])
      HK_TRY(read_share(column, cell[column], &w, &last_place));
  if (cell[W][0] &&
      fabs(w - (double)row->spanning / (double)row->series.samples) > fmax(last_place, 1e-6))
    return hk_fail(HK_BAD_INPUT, "W is %s, but spanning / samples is %s / %s", cell[W],
                   cell[SPANNING], cell[SAMPLES]);
  return HK_OK;
}
