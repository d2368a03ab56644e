#include "options/input_hints.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

static bool without_grouping(const char *text, char *out) {
  size_t group = strspn(text, digits);
  if (*text == '0' || group < 1 || group > 3 || text[group] != ',')
    return false;
  for (;; text += group + 1, group = 3) {
    if (strspn(text, digits) != group)
      return false;
    strncat(out, text, group);
    if (text[group] != ',')
      return !text[group];
  }
}

/* In a list such as 0,1,0,2 every second comma parts two numbers. */
static bool with_points(const char *text, char *out) {
  bool has_point = false;
  for (const char *c = text; *c; c++, out++) {
    *out = (char)(*c == ',' && !has_point ? '.' : *c);
    has_point = *out == '.' || (has_point && *c != ',' && *c != ':');
  }
  return strchr(text, ',') && !strchr(text, '.');
}

/* The middle number would fit between the other two, and the last is no use as a step. */
static bool with_step_last(const char *text, char *out, size_t size) {
  const char *second = strchr(text, ':'), *third = second ? strchr(second + 1, ':') : NULL;
  if (!third || strchr(text, ','))
    return false;
  const double low = strtod(text, NULL), middle = strtod(second + 1, NULL),
               last = strtod(third + 1, NULL);
  snprintf(out, size, "%.*s%s%.*s", (int)(second - text), text, third, (int)(third - second),
           second);
  return middle > 0 && last > middle && last > low && middle <= (last - low) * (1 + 1e-9);
}

bool hk_respell(hk_habit habit, const char *text, bool valid, hk_respelling *meant) {
  *meant = (hk_respelling){"", ""};
  if (strlen(text) >= sizeof meant->text)
    return false;
  switch (habit) {
  case HK_GROUPED_DIGITS:
    return !valid && without_grouping(text, meant->text);
  case HK_DECIMAL_COMMA:
    meant->as_typed = "a list of whole numbers, since a fraction takes a decimal point";
    return (!valid || *text == '0') && with_points(text, meant->text);
  default:
    meant->as_typed = "min:max:step, with the step last";
    return with_step_last(text, meant->text, sizeof meant->text);
  }
}
