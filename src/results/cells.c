#include "results/cells.h"

#include <math.h>
#include <string.h>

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

hk_status hk_cell_real(const char *name, const char *cell, double low, double high, double *value) {
  hk_text number;
  HK_TRY(plain_decimal(name, cell, &number));
  HK_TRY(hk_parse_real(name, number.text, value));
  return *value >= low && *value <= high
             ? HK_OK
             : hk_fail(HK_BAD_INPUT, "%s: %.80s is outside %g to %g", name, cell, low, high);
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
