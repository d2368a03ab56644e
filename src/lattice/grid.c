#include "lattice/grid.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/number.h"

enum { MAX_DECIMAL_PLACES = 30 };

static hk_status parse_list(const char *what, const char *text, hk_buffer *values) {
  for (const char *cursor = text; cursor;) {
    hk_text item;
    double p;
    HK_TRY(hk_next_item(what, &cursor, ",", &item));
    HK_TRY(hk_parse_probability(what, item.text, &p));
    HK_TRY(hk_buffer_append(values, &p, sizeof p));
  }
  return HK_OK;
}

/* Reads min, max and step as whole multiples of 10^exponent. */
static hk_status read_range(const char *what, const char *text, hk_u128 units[3], int *exponent) {
  hk_decimal parts[3];
  const char *cursor = text;
  *exponent = 0;
  for (int i = 0; i < 3; i++) {
    hk_text item;
    double value;
    HK_TRY(hk_next_item(what, &cursor, ":", &item));
    if ((cursor != NULL) != (i < 2))
      return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not min:max:step", what, text);
    HK_TRY(i < 2 ? hk_parse_probability(what, item.text, &value)
                 : hk_parse_real(what, item.text, &value));
    hk_scan_decimal(item.text, &parts[i]);
    if (i == 2 && (parts[i].negative || parts[i].digits == 0 || value > 1))
      return hk_fail(HK_BAD_INPUT, "%s: the step must be above 0 and at most 1, not %s", what,
                     item.text);
    if (parts[i].truncated || parts[i].exponent < -MAX_DECIMAL_PLACES)
      return hk_fail(HK_BAD_INPUT, "%s: %s has more than %d decimal places", what, item.text,
                     MAX_DECIMAL_PLACES);
    *exponent = HK_MIN(*exponent, parts[i].exponent);
  }
  for (int i = 0; i < 3; i++)
    for (units[i] = parts[i].digits; parts[i].exponent > *exponent; parts[i].exponent--)
      units[i] *= 10;
  return HK_OK;
}

static hk_status parse_range(const char *what, const char *text, hk_buffer *values) {
  hk_u128 units[3];
  int exponent;
  HK_TRY(read_range(what, text, units, &exponent));
  const hk_u128 low = units[0], high = units[1], step = units[2];
  if (low > high)
    return hk_fail(HK_BAD_INPUT, "%s: in '%.80s' the minimum is above the maximum", what, text);
  const hk_u128 points = (high - low + step - 1) / step + 1;
  if (points > HK_MAX_GRID_POINTS)
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' has %s points; the limit is %d", what, text,
                   hk_format_u128(points).text, HK_MAX_GRID_POINTS);
  for (hk_u128 i = 0; i < points; i++) {
    char decimal[96];
    snprintf(decimal, sizeof decimal, "%se%d", hk_format_u128(HK_MIN(low + i * step, high)).text,
             exponent);
    const double p = strtod(decimal, NULL);
    HK_TRY(hk_buffer_append(values, &p, sizeof p));
  }
  return HK_OK;
}

static int compare_doubles(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return HK_COMPARE(a, b);
}

size_t hk_sort_distinct(double *p, size_t count) {
  qsort(p, count, sizeof *p, compare_doubles);
  size_t points = 0;
  for (size_t i = 0; i < count; i++)
    if (points == 0 || p[i] > p[points - 1])
      p[points++] = p[i];
  return points;
}

hk_status hk_grid_parse(const char *what, const char *text, hk_grid *grid) {
  HK_SCOPED hk_buffer values = {0};
  hk_status status =
      strchr(text, ':') ? parse_range(what, text, &values) : parse_list(what, text, &values);
  if (status == HK_OK && values.data)
    status = hk_grid_copy(values.data, hk_sort_distinct(values.data, values.size / sizeof(double)),
                          grid);
  return status;
}

hk_status hk_grid_check(const double *p, size_t points) {
  if (points == 0 || points > HK_MAX_GRID_POINTS)
    return hk_fail(HK_BAD_INPUT, "a grid has 1 to %d points, not %zu", HK_MAX_GRID_POINTS, points);
  for (size_t i = 0; i < points; i++)
    if (!(p[i] >= 0 && p[i] <= 1) || (i > 0 && p[i] <= p[i - 1]))
      return hk_fail(HK_BAD_INPUT, "p must rise within 0 to 1, but point %zu is %g", i, p[i]);
  return HK_OK;
}

hk_status hk_grid_copy(const double *p, size_t points, hk_grid *grid) {
  HK_TRY(hk_grid_check(p, points));
  grid->p = malloc(points * sizeof *p);
  if (!grid->p)
    return hk_out_of_memory();
  memcpy(grid->p, p, points * sizeof *p);
  grid->points = points;
  return HK_OK;
}

bool hk_grids_equal(const hk_grid *a, const hk_grid *b) {
  return a->points == b->points && memcmp(a->p, b->p, a->points * sizeof *a->p) == 0;
}

void hk_grid_free(hk_grid *grid) {
  free(grid->p);
  *grid = (hk_grid){0};
}
