/* Numbers as users read them. */
#ifndef HK_FORMAT_H
#define HK_FORMAT_H

#include <stddef.h>

#include "base/arith.h"

/* Text returned by value, to be used within the expression: printf("%s", f(x).text). */
typedef struct {
  char text[64];
} hk_text;

/* The shortest decimal that reads back as `value`. */
hk_text hk_format_real(double value);
hk_text hk_format_u128(hk_u128 value);
hk_text hk_format_i128(hk_i128 value);
hk_text hk_format_bytes(double bytes);
hk_text hk_format_seconds(double seconds);
/* Returns "20, 40, 60", with ", ..." in place of the numbers that do not fit. */
typedef struct {
  char text[512];
} hk_list_text;
hk_list_text hk_format_list(const uint32_t *numbers, size_t count);
/* 0.03190(23) */
hk_text hk_format_with_error(double value, double error);

#endif
