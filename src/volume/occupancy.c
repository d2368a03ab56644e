#include "volume/occupancy.h"

#include <math.h>
#include <string.h>

/* The bits of the nearest number of that width, without the sign. */
static uint64_t magnitude_bits(unsigned bytes, double magnitude) {
  if (bytes == 2) {
    const int exponent = HK_MIN(HK_MAX(magnitude > 0 ? ilogb(magnitude) : -14, -14), 16);
    return (uint64_t)fmin(rint(ldexp(magnitude, 10 - exponent)) + 1024.0 * (exponent + 14), 0x7c00);
  }
  const float single = (float)magnitude;
  uint64_t bits = 0;
  memcpy(&bits, bytes == 4 ? (const void *)&single : (const void *)&magnitude, bytes);
  return bits;
}

/* Flipping the magnitude of negative numbers orders all by their bits, with -0 just below +0 and
 * NaN beyond the infinities. Zero has the key of -0 if `lower`. */
static int64_t float_key(unsigned bytes, double number, bool lower) {
  const int64_t magnitude = (int64_t)magnitude_bits(bytes, fabs(number));
  return (magnitude ? number < 0 : lower) ? -magnitude - 1 : magnitude;
}

/* Both ends are included. A long double holds any key. */
typedef struct {
  long double low, high;
} key_range;

static key_range float_range(unsigned bytes, const hk_condition *condition) {
  const hk_bound *value = &condition->value, *above = &condition->above, *below = &condition->below;
  if (value->given)
    return (key_range){float_key(bytes, value->real, true), float_key(bytes, value->real, false)};
  return (key_range){
      above->given ? float_key(bytes, above->real, false) + 1 : float_key(bytes, -INFINITY, true),
      below->given ? float_key(bytes, below->real, true) - 1 : float_key(bytes, INFINITY, true)};
}

static key_range whole_range(hk_dtype dtype, const hk_condition *condition) {
  const hk_bound *value = &condition->value, *above = &condition->above, *below = &condition->below;
  const long double values = ldexpl(1, 8 * (int)dtype.bytes);
  const long double lowest = dtype.kind == 'i' ? -values / 2 : 0, highest = lowest + (values - 1);
  if (value->given)
    return (key_range){fmaxl(ceill(value->whole), lowest), fminl(floorl(value->whole), highest)};
  return (key_range){above->given ? fmaxl(floorl(above->whole) + 1, lowest) : lowest,
                     below->given ? fminl(ceill(below->whole) - 1, highest) : highest};
}

hk_occupancy hk_occupancy_rule(hk_dtype dtype, const hk_condition *condition) {
  hk_occupancy rule = {.dtype = dtype, .keep = UINT64_MAX >> (64 - 8 * dtype.bytes), .low = 1};
  const bool real = dtype.kind == 'f';
  if (!hk_condition_given(condition)) {
    rule.keep >>= real;
    rule.span =
        (real && !condition->takes_nan ? magnitude_bits(dtype.bytes, INFINITY) : rule.keep) - 1;
    return rule;
  }
  const key_range keys = real ? float_range(dtype.bytes, condition) : whole_range(dtype, condition);
  rule.flip = real ? rule.keep >> 1 : 0;
  rule.never = keys.low > keys.high;
  rule.takes_zero = keys.low <= 0 && keys.high >= 0;
  if (!rule.never) {
    rule.low = keys.low < 0 ? -(uint64_t)-keys.low : (uint64_t)keys.low;
    rule.span = (uint64_t)(keys.high - keys.low);
  }
  return rule;
}

/* One loop for each width, in that width's arithmetic, so that it is vectorised. */
#define DEFINE_TEST(name, type, swap)                                                              \
  static void name(hk_occupancy rule, const void *elements, size_t count, uint8_t *restrict out) { \
    for (size_t i = 0; i < count; i++) {                                                           \
      type bits;                                                                                   \
      memcpy(&bits, (const char *)elements + i * sizeof bits, sizeof bits);                        \
      bits = rule.dtype.big_endian ? swap(bits) : bits;                                            \
      const type negative = (type) - (bits >> (8 * sizeof bits - 1));                              \
      const type key = (type)((bits & (type)rule.keep) ^ (negative & (type)rule.flip));            \
      out[i] = (type)(key - (type)rule.low) <= (type)rule.span;                                    \
    }                                                                                              \
  }
DEFINE_TEST(test_16, uint16_t, __builtin_bswap16)
DEFINE_TEST(test_32, uint32_t, __builtin_bswap32)
DEFINE_TEST(test_64, uint64_t, __builtin_bswap64)

const uint8_t *hk_occupancy_apply(const hk_occupancy *rule, const void *elements, size_t count,
                                  uint8_t *flags, hk_byte_range *occupied) {
  const unsigned bytes = rule->dtype.bytes;
  *occupied = HK_NON_ZERO;
  if (rule->never)
    return memset(flags, 0, count);
  if (bytes == 1) {
    *occupied = (hk_byte_range){(uint8_t)rule->low, (uint8_t)rule->span};
    return elements;
  }
  (bytes == 2 ? test_16 : bytes == 4 ? test_32 : test_64)(*rule, elements, count, flags);
  return flags;
}
