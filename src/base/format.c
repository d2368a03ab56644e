#include "base/format.h"

#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

hk_text hk_format_real(double value) {
  hk_text out;
  const bool plain = fabs(value) < 1e15 && (value == 0 || fabs(value) >= 1e-12);
  for (int digits = !plain; digits <= 30; digits++) {
    snprintf(out.text, sizeof out.text, plain ? "%.*f" : "%.*g", digits, value);
    if (strtod(out.text, NULL) == value)
      break;
  }
  return out;
}

/* Tables have millions of numbers, for which printf is slow. */
static hk_text format_whole(bool negative, hk_u128 size) {
  char digits[41], *first = digits + sizeof digits;
  hk_text out;
  *--first = '\0';
  for (; size > UINT64_MAX; size /= 10)
    *--first = (char)('0' + size % 10);
  uint64_t rest = (uint64_t)size;
  do
    *--first = (char)('0' + rest % 10);
  while ((rest /= 10) > 0);
  if (negative)
    *--first = '-';
  memcpy(out.text, first, (size_t)(digits + sizeof digits - first));
  return out;
}

hk_text hk_format_u128(hk_u128 value) {
  return format_whole(false, value);
}

hk_text hk_format_i128(hk_i128 value) {
  return format_whole(value < 0, value < 0 ? -(hk_u128)value : (hk_u128)value);
}

hk_text hk_format_bytes(double bytes) {
  static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < HK_COUNT(units); unit++)
    bytes /= 1024;
  hk_text out;
  snprintf(out.text, sizeof out.text, "%.3g %s", bytes, units[unit]);
  return out;
}

hk_text hk_format_seconds(double seconds) {
  hk_text out;
  if (seconds < 100)
    snprintf(out.text, sizeof out.text, "%.*f s", seconds < 10, seconds);
  else if (seconds < 6000)
    snprintf(out.text, sizeof out.text, "%.0f min", seconds / 60);
  else if (seconds < 2 * 86400)
    snprintf(out.text, sizeof out.text, "%.1f h", seconds / 3600);
  else
    snprintf(out.text, sizeof out.text, "%.3g days", seconds / 86400);
  return out;
}

hk_text hk_format_with_error(double value, double error) {
  const int places = error > 1e-15 ? HK_MAX(0, 1 - (int)floor(log10(error / 0.995))) : 15;
  hk_text out;
  snprintf(out.text, sizeof out.text, "%.*f(%.0f)", places, value, error * pow(10, places));
  return out;
}

hk_list_text hk_format_list(const uint32_t *numbers, size_t count) {
  hk_list_text list = {""};
  const size_t room = sizeof list.text - sizeof ", 4294967295, ...";
  size_t length = 0, i = 0;
  for (; i < count && length < room; i++)
    length += (size_t)snprintf(list.text + length, sizeof list.text - length, i ? ", %u" : "%u",
                               (unsigned)numbers[i]);
  if (i < count)
    snprintf(list.text + length, sizeof list.text - length, ", ...");
  return list;
}
