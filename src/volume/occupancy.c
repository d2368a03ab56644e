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

static key_range float_range(unsigned bytes, const hk_condition *condition, int index) {
  const hk_bound *value = &condition->values[index], *above = &condition->above,
                 *below = &condition->below;
  if (value->given)
    return (key_range){float_key(bytes, value->real, true), float_key(bytes, value->real, false)};
  return (key_range){
      above->given ? float_key(bytes, above->real, false) + 1 : float_key(bytes, -INFINITY, true),
      below->given ? float_key(bytes, below->real, true) - 1 : float_key(bytes, INFINITY, true)};
}

static key_range whole_range(hk_dtype dtype, const hk_condition *condition, int index) {
  const hk_bound *value = &condition->values[index], *above = &condition->above,
                 *below = &condition->below;
  const long double values = ldexpl(1, 8 * (int)dtype.bytes);
  const long double lowest = dtype.kind == 'i' ? -values / 2 : 0, highest = lowest + (values - 1);
  if (value->given)
    return (key_range){fmaxl(ceill(value->whole), lowest), fminl(floorl(value->whole), highest)};
  return (key_range){above->given ? fmaxl(floorl(above->whole) + 1, lowest) : lowest,
                     below->given ? fminl(ceill(below->whole) - 1, highest) : highest};
}

hk_occupancy hk_occupancy_rule(hk_dtype dtype, const hk_condition *condition) {
  hk_occupancy rule = {.dtype = dtype};
  hk_element_range range = {
      UINT64_MAX >> (64 - 8 * dtype.bytes), 0, 1, 0, dtype.bytes, dtype.big_endian};
  const bool real = dtype.kind == 'f';
  if (!hk_condition_given(condition)) {
    range.keep >>= real;
    range.span =
        (real && !condition->takes_nan ? magnitude_bits(dtype.bytes, INFINITY) : range.keep) - 1;
    rule.ranges[rule.range_count++] = range;
    return rule;
  }
  range.flip = real ? range.keep >> 1 : 0;
  for (int index = 0; index < HK_MAX(condition->value_count, 1); index++) {
    const key_range keys =
        real ? float_range(dtype.bytes, condition, index) : whole_range(dtype, condition, index);
    if (keys.low > keys.high)
      continue;
    rule.takes_zero |= keys.low <= 0 && keys.high >= 0;
    range.low = keys.low < 0 ? -(uint64_t)-keys.low : (uint64_t)keys.low;
    range.span = (uint64_t)(keys.high - keys.low);
    rule.ranges[rule.range_count++] = range;
  }
  return rule;
}

const uint8_t *hk_occupancy_apply(const hk_occupancy *rule, const hk_simd_kernels *kernels,
                                  const void *elements, size_t count, uint8_t *flags,
                                  hk_byte_range *occupied) {
  if (rule->dtype.bytes == 1 && rule->range_count == 1) {
    *occupied = (hk_byte_range){(uint8_t)rule->ranges[0].low, (uint8_t)rule->ranges[0].span};
    return elements;
  }
  *occupied = HK_NON_ZERO;
  memset(flags, 0, count);
  for (int range = 0; range < rule->range_count; range++)
    kernels->mark_range(&rule->ranges[range], elements, count, flags);
  return flags;
}
