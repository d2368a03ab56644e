/* Numbers as users type them. `what` names the value in the message. */
#ifndef HK_NUMBER_H
#define HK_NUMBER_H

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

/* A whole number, also as 1e6. */
hk_status hk_parse_count(const char *what, const char *text, uint64_t low, uint64_t high,
                         uint64_t *count);
/* The same as typed by hand, also as 10k, 2.5M or 1G: powers of 1000. */
hk_status hk_parse_amount(const char *what, const char *text, uint64_t low, uint64_t high,
                          uint64_t *count);
hk_status hk_parse_real(const char *what, const char *text, double *value);
hk_status hk_parse_probability(const char *what, const char *text, double *p);
/* 512M, 2G, 1.5GiB: powers of 1024, as Slurm counts. */
hk_status hk_parse_bytes(const char *what, const char *text, uint64_t *bytes);
/* 90, 90s, 50m, 1h30m, 2d, 01:30:00, or as Slurm has days: 1-12, 1-12:30, 1-12:30:00. */
hk_status hk_parse_seconds(const char *what, const char *text, double *seconds);
/* `names` ends with NULL; letter case is ignored. */
hk_status hk_parse_choice(const char *what, const char *text, const char *const *names,
                          int *choice);

/* Copies the text up to the next of `separators` into `item`, without surrounding spaces, and
 * moves `*cursor` past it, or to NULL after the last item. */
hk_status hk_next_item(const char *what, const char **cursor, const char *separators,
                       hk_text *item);

/* Files and options have a decimal point, whatever the locale of the program that links the
 * library. */

/* For this thread, until hk_restore_locale is given the result. */
static inline locale_t hk_use_plain_locale(void) {
  return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static inline void hk_restore_locale(locale_t before) {
  const locale_t plain = uselocale(before);
  if (plain != before)
    freelocale(plain);
}

#endif
