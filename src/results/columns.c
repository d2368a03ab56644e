#include "results/columns.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/number.h"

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
static int column_called(const hk_columns *columns, const char *cell) {
  if (same_name(cell, "neighbors"))
    cell = "neighbours";
  for (int column = 0; column < columns->count; column++)
    if (same_name(cell, columns->names[column]))
      return column;
  return -1;
}

static hk_status place_columns(const hk_cells *cells, hk_csv_layout *layout, const char **extra) {
  const hk_columns *columns = layout->columns;
  for (int column = 0; column < columns->count; column++)
    layout->position[column] = SIZE_MAX;
  for (size_t i = 0; i < cells->count; i++) {
    const int column = column_called(columns, cells->cell[i]);
    if (column < 0 && cells->cell[i][0])
      *extra = "other columns";
    if (column < 0)
      continue;
    if (layout->position[column] != SIZE_MAX)
      return hk_fail(HK_BAD_INPUT, "two columns are called %s", columns->names[column]);
    layout->position[column] = i;
    layout->width = i + 1;
  }
  for (int column = 0; column < columns->required; column++)
    if (layout->position[column] == SIZE_MAX)
      return hk_fail(HK_BAD_INPUT, "the header has no column %s", columns->names[column]);
  return HK_OK;
}

static int required_among(const hk_columns *columns, const hk_cells *cells, int *known) {
  int required = *known = 0;
  for (size_t i = 0; i < cells->count; i++) {
    const int column = column_called(columns, cells->cell[i]);
    *known += column >= 0;
    required += column >= 0 && column < columns->required;
  }
  return required;
}

hk_status hk_csv_read_header(const char *line, const hk_columns *const *kinds, size_t count,
                             hk_cells *cells, hk_csv_layout *layout, bool *is_header,
                             const char **extra) {
  *is_header = false;
  if (!strcasestr(line, "sample") && !strcasestr(line, "spanning") && !strcasestr(line, "tested") &&
      !strcasestr(line, "count"))
    return HK_OK;
  for (const char *separator = ",;\t| "; *separator && !*is_header; separator++) {
    hk_split_cells(line, *separator, cells);
    int best = 0, known;
    for (size_t i = 0; i < count; i++) {
      const int required = required_among(kinds[i], cells, &known);
      /* A title may well have a few of these words. */
      const bool enough =
          known >= (*separator == ' ' ? 8 : 5) ||
          (known == kinds[i]->count && (*separator != ' ' || cells->count == (size_t)known));
      if (!enough || required <= best)
        continue;
      best = required;
      *is_header = true;
      *layout = (hk_csv_layout){.columns = kinds[i], .separator = *separator};
    }
  }
  return *is_header ? place_columns(cells, layout, extra) : HK_OK;
}

hk_status hk_csv_pick_cells(const hk_csv_layout *layout, const hk_cells *cells, const char **cell,
                            const char **extra) {
  if (cells->count < layout->width)
    return hk_fail(HK_BAD_INPUT,
                   "the row has %zu of the header's %zu cells; was the file cut short?",
                   cells->count, layout->width);
  size_t filled = 0;
  for (size_t i = 0; i < cells->count; i++)
    filled += cells->cell[i][0] != '\0';
  for (int column = 0; column < layout->columns->count; column++) {
    cell[column] =
        layout->position[column] == SIZE_MAX ? "" : cells->cell[layout->position[column]];
    filled -= cell[column][0] != '\0';
  }
  if (filled > 0)
    *extra = "other columns";
  return HK_OK;
}

/* A cell as a plain decimal: no decimal comma, percent sign or spreadsheet's text marker. */
static hk_status plain_decimal(const char *name, const char *cell, hk_text *number) {
  cell += *cell == '\'';
  size_t length = strlen(cell);
  if (length == 0 || length + 4 > sizeof number->text)
    return hk_fail(HK_BAD_INPUT, "%s is %s", name, length ? "too long" : "empty");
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

/* As plain_decimal, and without the marks between groups of digits. */
static hk_status ungrouped(const char *name, const char *cell, char mark, hk_text *number) {
  char joined[sizeof(hk_text)];
  size_t length = 0;
  for (const char *c = cell; *c && length + 1 < sizeof joined; c++)
    if (*c != mark)
      joined[length++] = *c;
  joined[length] = '\0';
  return plain_decimal(name, joined, number);
}

hk_status hk_cell_count(const char *name, const char *cell, char decimal_mark, uint64_t low,
                        uint64_t high, uint64_t *count) {
  size_t groups = 0;
  const char mark = grouping_mark(cell, &groups);
  const bool could_be_decimal =
      (mark == ',' || mark == '.') && groups == 1 && !strchr(cell, mark == ',' ? '.' : ',');
  if (could_be_decimal && (mark == decimal_mark || !decimal_mark))
    return hk_fail(HK_BAD_INPUT,
                   "%s: %s may or may not mean thousands; save it as a plain whole number", name,
                   cell);
  hk_text number;
  HK_TRY(ungrouped(name, cell, mark, &number));
  HK_TRY(hk_parse_count(name, number.text, low, high, count));
  if (strpbrk(cell, "eE") && *count >= 100000000000U)
    return hk_fail(HK_BAD_INPUT, "%s: %s has lost digits in a spreadsheet; use the original file",
                   name, cell);
  return HK_OK;
}

hk_status hk_cell_integer(const char *name, const char *cell, hk_i128 *value) {
  const hk_u128 most = (hk_u128)1 << 120;
  size_t groups = 0;
  hk_text number;
  hk_decimal decimal;
  HK_TRY(ungrouped(name, cell, grouping_mark(cell + (*cell == '-'), &groups), &number));
  const char *rest = hk_scan_decimal(number.text, &decimal);
  for (; decimal.exponent > 0 && decimal.digits <= most; decimal.exponent--)
    decimal.digits *= 10;
  if (!rest || *rest || decimal.exponent < 0 || decimal.digits > most)
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not a whole number of up to 36 digits", name,
                   cell);
  *value = decimal.negative ? -(hk_i128)decimal.digits : (hk_i128)decimal.digits;
  return HK_OK;
}

hk_status hk_cell_share(const char *name, const char *cell, double *share, double *last_place) {
  hk_text number;
  hk_decimal decimal;
  HK_TRY(plain_decimal(name, cell, &number));
  HK_TRY(hk_parse_probability(name, number.text, share));
  hk_scan_decimal(number.text, &decimal);
  *last_place = pow(10, decimal.exponent);
  const char *point = strchr(number.text, '.');
  if (point && !strpbrk(point, "eE"))
    *last_place = pow(10, 1 - (double)strlen(point));
  return HK_OK;
}
