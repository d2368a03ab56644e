#include "lattice/shells.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

/* Reads NN, 7NN or 7, and returns what follows it; or NULL. */
static const char *scan_shell(const char *text, long *shell) {
  char *end = (char *)text;
  const bool numbered = *text >= '1' && *text <= '9';
  *shell = numbered ? strtol(text, &end, 10) : 1;
  return strncasecmp(end, "NN", 2) == 0 ? end + 2 : numbered ? end : NULL;
}

static hk_status add_range(const char *name, int most, hk_shell_set *set) {
  long low, high;
  const char *rest = scan_shell(name, &low);
  high = low;
  if (rest && (*rest == '-' || strncmp(rest, "..", 2) == 0))
    rest = scan_shell(rest + 1 + (*rest == '.'), &high);
  if (!rest || *rest)
    return hk_fail(HK_BAD_INPUT,
                   "neighbours: unknown shell '%s'; join NN, 2NN, ... with +, or give a range such "
                   "as 1-5, or moore, triangular, bcc or fcc alone, or use --offsets",
                   name);
  if (low > high)
    return hk_fail(HK_BAD_INPUT, "neighbours: the range '%s' must rise", name);
  if (high > most)
    return hk_fail(HK_BAD_INPUT, "neighbours: unknown shell '%s'; shells go from 1 to %d%s", name,
                   most,
                   most == HK_MOST_SHELLS
                       ? ""
                       : ", or further for growth and with --lattice, and label takes a number of "
                         "touching sites as --connectivity");
  for (long shell = low; shell <= high; shell++)
    set->bits[shell / 64] |= UINT64_C(1) << shell % 64;
  set->highest = HK_MAX(set->highest, (int)high);
  return HK_OK;
}

hk_status hk_shells_parse(const char *text, int most, hk_shell_set *set) {
  *set = (hk_shell_set){.highest = 0};
  for (const char *cursor = text; cursor;) {
    hk_text name;
    HK_TRY(hk_next_item("neighbours", &cursor, "+,", &name));
    HK_TRY(add_range(name.text, most, set));
  }
  return HK_OK;
}

static void append_shell(char *name, size_t size, const char *joint, int shell) {
  const size_t length = strlen(name);
  snprintf(name + length, size - length, "%s%sNN", length ? joint : "",
           shell > 1 ? hk_format_u128((unsigned)shell).text : "");
}

void hk_shells_name(const hk_shell_set *set, char *name, size_t size) {
  *name = '\0';
  for (int high = set->highest, low; high >= 1; high = low - 1) {
    low = high;
    if (!hk_has_shell(set, high))
      continue;
    while (set->highest > 9 && hk_has_shell(set, low - 1))
      low--;
    append_shell(name, size, "+", low);
    if (low < high)
      append_shell(name, size, "-", high);
  }
}
