/* Parses numbers as users type them. In each function `what` names the value in the message, and a
 * failure is HK_BAD_INPUT. */
#ifndef HK_BASE_NUMBER_H
#define HK_BASE_NUMBER_H

#include <stdbool.h>

#include "base/format.h"
#include "base/status.h"
#include <locale.h>

/* digits * 10^exponent, with no trailing zeros in `digits`. */
typedef struct {
  hk_u128 digits;
  int exponent;
  bool negative;
  bool truncated; /* the text had more than the 36 digits kept */
} hk_decimal;

/* Reads a decimal from the start of `text`; returns what follows it, or NULL if there is none. */
const char *hk_scan_decimal(const char *text, hk_decimal *decimal);

/* Parses a whole number from `low` to `high`, also written as 1e6. */
hk_status hk_parse_count(const char *what, const char *text, uint64_t low, uint64_t high,
                         uint64_t *count);
/* Parses a whole number as hk_parse_count does, also written as 10k, 2.5M or 1G: powers of 1000. */
hk_status hk_parse_amount(const char *what, const char *text, uint64_t low, uint64_t high,
                          uint64_t *count);
/* Parses a finite decimal number. */
hk_status hk_parse_real(const char *what, const char *text, double *value);
/* Parses a decimal number from 0 to 1. */
hk_status hk_parse_probability(const char *what, const char *text, double *p);
/* Parses an amount of memory such as 512M, 2G or 1.5GiB: powers of 1024, as Slurm counts. */
hk_status hk_parse_bytes(const char *what, const char *text, uint64_t *bytes);
/* Parses a duration: 90, 90s, 50m, 1h30m, 2d or 01:30:00; or with days as Slurm has them: 1-12,
 * 1-12:30 or 1-12:30:00. */
hk_status hk_parse_seconds(const char *what, const char *text, double *seconds);
/* Finds the index of `text` among `names`, which end with NULL. Letter case is ignored. */
hk_status hk_parse_choice(const char *what, const char *text, const char *const *names,
                          int *choice);

/* Copies the text up to the next of `separators` into `item`, without surrounding spaces, and
 * moves `*cursor` past it, or to NULL after the last item. */
hk_status hk_next_item(const char *what, const char **cursor, const char *separators,
                       hk_text *item);

/* Gives this thread the C locale, so that files and options have a decimal point whatever program
 * links the library. Returns the locale that it replaces. */
static inline locale_t hk_use_plain_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

/* Gives this thread back the locale that hk_use_plain_locale returned. */
static inline void hk_restore_locale(locale_t before) {
  const locale_t plain = uselocale(before);
  if (plain != before)
    freelocale(plain);
}

#endif
