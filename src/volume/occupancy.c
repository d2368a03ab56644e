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
 * NaN beyond the infinities. */
static void set_float_range(hk_occupancy *rule, hk_condition condition, double number) {
  const uint64_t magnitudes = rule->keep >> 1,
                 infinity = magnitude_bits(rule->dtype.bytes, INFINITY);
  const uint64_t magnitude = magnitude_bits(rule->dtype.bytes, fabs(number));
  const uint64_t key = number < 0 && magnitude ? ~magnitude : magnitude;
  if (condition == HK_IF_NOT_ZERO) {
    rule->keep = magnitudes;
    rule->low = 1;
    rule->span = infinity - 1;
    return;
  }
  rule->flip = magnitudes;
  rule->low = condition == HK_IF_ABOVE ? key + 1 : key - (magnitude == 0);
  rule->span = condition == HK_IF_ABOVE ? infinity - rule->low : magnitude == 0;
  rule->never = condition == HK_IF_ABOVE && key == infinity;
}

static void set_whole_range(hk_occupancy *rule, hk_condition condition, long double number) {
  const long double values = ldexpl(1, 8 * (int)rule->dtype.bytes);
  const long double lowest = rule->dtype.kind == 'i' ? -values / 2 : 0,
                    highest = lowest + (values - 1);
  if (condition == HK_IF_NOT_ZERO) {
    rule->low = 1;
    rule->span = rule->keep - 1;
    return;
  }
  const long double low =
      fmaxl(condition == HK_IF_ABOVE ? floorl(number) + 1 : ceill(number), lowest);
  const long double high = condition == HK_IF_ABOVE ? highest : fminl(floorl(number), highest);
  rule->never = low > high;
  if (!rule->never) {
    rule->low = low < 0 ? -(uint64_t)-low : (uint64_t)low;
    rule->span = (uint64_t)(high - low);
  }
}

hk_occupancy hk_occupancy_rule(hk_dtype dtype, hk_condition condition, long double number) {
  hk_occupancy rule = {.dtype = dtype, .keep = UINT64_MAX >> (64 - 8 * dtype.bytes)};
  if (dtype.kind == 'f')
    set_float_range(&rule, condition, (double)number);
  else
    set_whole_range(&rule, condition, number);
  return rule;
}

enum { BLOCK = 1024 };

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

hk_byte_range hk_occupancy_apply(const hk_occupancy *rule, void *elements, size_t count) {
  const unsigned bytes = rule->dtype.bytes;
  if (rule->never) {
    memset(elements, 0, count);
    return HK_NON_ZERO;
  }
  if (bytes == 1)
    return (hk_byte_range){(uint8_t)rule->low, (uint8_t)rule->span};
  for (size_t done = 0; done < count; done += BLOCK) {
    uint8_t block[BLOCK];
    const size_t now = HK_MIN(BLOCK, count - done);
    (bytes == 2   ? test_16
     : bytes == 4 ? test_32
                  : test_64)(*rule, (char *)elements + done * bytes, now, block);
    memcpy((char *)elements + done, block, now);
  }
  return HK_NON_ZERO;
}
