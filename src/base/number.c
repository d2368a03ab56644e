#include "base/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { KEPT_DIGITS = 36, EXPONENT_CAP = 100000 };

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static const char *scan_exponent(const char *text, int *exponent) {
  if (*text != 'e' && *text != 'E')
    return text;
  const char *c = text + 1 + (text[1] == '-' || text[1] == '+');
  if (!is_digit(*c))
    return text;
  int magnitude = 0;
  for (; is_digit(*c); c++)
    magnitude = HK_MIN(magnitude * 10 + (*c - '0'), EXPONENT_CAP);
  *exponent += text[1] == '-' ? -magnitude : magnitude;
  return c;
}

const char *hk_scan_decimal(const char *text, hk_decimal *decimal) {
  *decimal = (hk_decimal){.negative = *text == '-'};
  const char *c = text + (*text == '-' || *text == '+');
  bool any_digit = false, after_point = false;
  for (int kept = 0; is_digit(*c) || (*c == '.' && !after_point); c++) {
    if (*c == '.') {
      after_point = true;
      continue;
    }
    any_digit = true;
    if (kept < KEPT_DIGITS) {
      decimal->digits = decimal->digits * 10 + (unsigned)(*c - '0');
      kept += decimal->digits != 0;
      decimal->exponent -= after_point;
    } else {
      decimal->truncated |= *c != '0';
      decimal->exponent += !after_point;
    }
  }
  if (!any_digit)
    return NULL;
  c = scan_exponent(c, &decimal->exponent);
  if (decimal->digits == 0)
    *decimal = (hk_decimal){0};
  for (; decimal->digits != 0 && decimal->digits % 10 == 0; decimal->digits /= 10)
    decimal->exponent++;
  return c;
}

/* Not strtod, whose decimal point follows the locale of the program that links the library. */
static const char *scan_amount(const char *text, double *amount) {
  hk_decimal decimal;
  const char *rest = hk_scan_decimal(text, &decimal);
  if (!rest || decimal.negative)
    return NULL;
  *amount = (double)decimal.digits * pow(10, decimal.exponent);
  return isfinite(*amount) ? rest : NULL;
}

static hk_status parse_whole(const char *what, const char *text, bool prefixes, uint64_t low,
                             uint64_t high, uint64_t *count) {
  hk_decimal decimal;
  const char *rest = hk_scan_decimal(text, &decimal);
  if (prefixes && rest && *rest && strchr("kKMG", *rest)) {
    decimal.exponent += *rest == 'G' ? 9 : *rest == 'M' ? 6 : 3;
    rest++;
  }
  if (!rest || *rest || decimal.exponent < 0 ||
      (decimal.truncated && decimal.digits <= high && decimal.exponent < 20))
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not a whole number", what, text);
  for (; decimal.exponent > 0 && decimal.digits <= high; decimal.exponent--)
    decimal.digits *= 10;
  if (decimal.negative || decimal.digits < low || decimal.digits > high)
    return hk_fail(HK_BAD_INPUT, "%s: %.80s is outside %" PRIu64 " to %" PRIu64, what, text, low,
                   high);
  *count = (uint64_t)decimal.digits;
  return HK_OK;
}

hk_status hk_parse_count(const char *what, const char *text, uint64_t low, uint64_t high,
                         uint64_t *count) {
  return parse_whole(what, text, false, low, high, count);
}

hk_status hk_parse_amount(const char *what, const char *text, uint64_t low, uint64_t high,
                          uint64_t *count) {
  return parse_whole(what, text, true, low, high, count);
}

hk_status hk_parse_real(const char *what, const char *text, double *value) {
  hk_decimal decimal;
  const char *rest = hk_scan_decimal(text, &decimal);
  if (!rest || *rest)
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not a number", what, text);
  *value = strtod(text, NULL) + 0.0; /* -0 becomes 0 */
  if (!isfinite(*value))
    return hk_fail(HK_BAD_INPUT, "%s: %.80s is too large a number", what, text);
  return HK_OK;
}

hk_status hk_parse_probability(const char *what, const char *text, double *p) {
  HK_TRY(hk_parse_real(what, text, p));
  if (*p < 0 || *p > 1)
    return hk_fail(HK_BAD_INPUT, "%s: %.80s is outside 0 to 1", what, text);
  return HK_OK;
}

hk_status hk_parse_bytes(const char *what, const char *text, uint64_t *bytes) {
  static const char prefixes[] = "KkMmGgTt";
  double amount = 0;
  const char *unit = scan_amount(text, &amount);
  if (unit) {
    unit += *unit == ' ';
    const char *prefix = *unit ? strchr(prefixes, *unit) : NULL;
    if (prefix) {
      amount = ldexp(amount, 10 * (int)((prefix - prefixes) / 2 + 1));
      unit += 1 + (unit[1] == 'i');
    }
    unit += *unit == 'B' || *unit == 'b';
  }
  if (!unit || *unit || amount < 1 || amount > 0x1p62)
    return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not an amount of memory such as 512M or 2G", what,
                   text);
  *bytes = (uint64_t)amount;
  return HK_OK;
}

/* Without days, all three parts are needed: Slurm and a clock disagree on what 1:30 is. */
static bool scan_clock_time(const char *text, double *seconds) {
  double days = 0, amount, unit = 3600;
  const char *after = scan_amount(text, &amount);
  const bool has_days = after && *after == '-';
  if (has_days) {
    days = amount;
    text = after + 1;
  }
  *seconds = 86400 * days;
  for (int part = 0; part < 3; part++, unit /= 60) {
    text = scan_amount(text, &amount);
    if (!text)
      return false;
    *seconds += amount * unit;
    if (*text != ':')
      return !*text && (has_days || part == 2);
    text++;
  }
  return false;
}

static bool scan_time_with_units(const char *text, double *seconds) {
  static const struct {
    const char *name;
    double seconds;
  } units[] = {{"ms", 1e-3}, {"min", 60}, {"s", 1}, {"m", 60}, {"h", 3600}, {"d", 86400}};
  *seconds = 0;
  for (bool first = true; first || *text; first = false) {
    double amount;
    text = scan_amount(text, &amount);
    if (!text)
      return false;
    if (first && !*text) {
      *seconds = amount;
      return true;
    }
    size_t u = 0;
    while (u < HK_COUNT(units) && strncasecmp(text, units[u].name, strlen(units[u].name)) != 0)
      u++;
    if (u == HK_COUNT(units))
      return false;
    *seconds += amount * units[u].seconds;
    text += strlen(units[u].name);
  }
  return true;
}

hk_status hk_parse_seconds(const char *what, const char *text, double *seconds) {
  const bool read = scan_clock_time(text, seconds) || scan_time_with_units(text, seconds);
  if (!read || *seconds <= 0 || *seconds > 1e9)
    return hk_fail(HK_BAD_INPUT,
                   "%s: '%.80s' is not a time above 0 such as 30s, 50m, 01:30:00 or 1-00:00:00",
                   what, text);
  return HK_OK;
}

hk_status hk_parse_choice(const char *what, const char *text, const char *const *names,
                          int *choice) {
  char known[256] = "";
  for (int i = 0; names[i]; i++) {
    if (strcasecmp(text, names[i]) == 0) {
      *choice = i;
      return HK_OK;
    }
    const size_t length = strlen(known);
    snprintf(known + length, sizeof known - length, "%s%s", i ? ", " : "", names[i]);
  }
  return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not one of %s", what, text, known);
}

hk_status hk_next_item(const char *what, const char **cursor, const char *separators,
                       hk_text *item) {
  const char *start = *cursor + strspn(*cursor, " ");
  size_t length = strcspn(start, separators);
  *cursor = start[length] ? start + length + 1 : NULL;
  while (length > 0 && start[length - 1] == ' ')
    length--;
  if (length >= sizeof item->text)
    return hk_fail(HK_BAD_INPUT, "%s: '%.40s...' is too long", what, start);
  memcpy(item->text, start, length);
  item->text[length] = '\0';
  return HK_OK;
}
