/* Formats numbers as users read them. */
#ifndef HK_BASE_FORMAT_H
#define HK_BASE_FORMAT_H

#include <stddef.h>

#include "base/arith.h"

/* Text returned by value, to be used within the expression: printf("%s", f(x).text). */
typedef struct {
  char text[64];
} hk_text;

/* Returns the shortest decimal that reads back as `value`. */
hk_text hk_format_real(double value);
/* Returns all digits of an unsigned integer. */
hk_text hk_format_u128(hk_u128 value);
/* Returns all digits of an integer, with its sign if it is negative. */
hk_text hk_format_i128(hk_i128 value);
/* Returns an amount of memory with a unit, such as "96 MB". */
hk_text hk_format_bytes(double bytes);
/* Returns a duration with a unit, such as "20 s". */
hk_text hk_format_seconds(double seconds);
/* Text that is used as hk_text is, with room for a list. */
typedef struct {
  char text[512];
} hk_list_text;
/* Returns "20, 40, 60", with ", ..." in place of the numbers that do not fit. */
hk_list_text hk_format_list(const uint32_t *numbers, size_t count);
/* Returns a value with two digits of its error in brackets, such as "0.03190(23)". */
hk_text hk_format_with_error(double value, double error);

#endif
