/* Decides which values of a volume count as occupied, by a test on the bits of an element
 * whatever its type. */
#ifndef HK_VOLUME_OCCUPANCY_H
#define HK_VOLUME_OCCUPANCY_H

#include "io/form.h"
#include "simd/simd.h"

/* A number that the user has typed, in two precisions: the nearest double, and a long double,
 * which holds any 64-bit integer exactly. */
typedef struct {
  bool given;
  double real;
  long double whole;
} hk_bound;

enum { HK_MOST_VALUES = 32 };

/* A site is occupied if it equals one of `values`, or lies above `above` and below `below`. If none
 * of them is given, it is occupied unless it is zero. */
typedef struct {
  hk_bound values[HK_MOST_VALUES], above, below;
  int value_count;
  bool takes_nan; /* as not zero; else NaN is never occupied */
} hk_condition;

/* Returns whether the user has chosen any value or bound. */
static inline bool hk_condition_given(const hk_condition *condition) {
  return condition->value_count > 0 || condition->above.given || condition->below.given;
}

/* Every condition on every type becomes some ranges of an element's bits. */
typedef struct {
  hk_dtype dtype;
  hk_element_range ranges[HK_MOST_VALUES];
  int range_count; /* 0 if the type has no such value */
  bool takes_zero;
} hk_occupancy;

/* Returns the test for a condition on one type. As in NumPy, a bound is first rounded to a
 * floating type, but not to a whole one. */
hk_occupancy hk_occupancy_rule(hk_dtype dtype, const hk_condition *condition);

/* Returns a byte for each element, which lies in `*occupied` if the element is occupied. The bytes
 * are the elements themselves, or else are written to `flags`. */
const uint8_t *hk_occupancy_apply(const hk_occupancy *rule, const hk_simd_kernels *kernels,
                                  const void *elements, size_t count, uint8_t *flags,
                                  hk_byte_range *occupied);

#endif
