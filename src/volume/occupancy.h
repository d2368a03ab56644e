/* Which values of a volume count as occupied. */
#ifndef HK_OCCUPANCY_H
#define HK_OCCUPANCY_H

#include "io/form.h"
#include "simd/simd.h"

/* A double's nearest comes straight from the text, and a long double holds any 64-bit integer. */
typedef struct {
  bool given;
  double real;
  long double whole;
} hk_bound;

/* Equal to `value`, or between the other two; with none of them, not zero. */
typedef struct {
  hk_bound value, above, below;
  bool takes_nan; /* as not zero; else NaN is never occupied */
} hk_condition;

static inline bool hk_condition_given(const hk_condition *condition) {
  return condition->value.given || condition->above.given || condition->below.given;
}

/* Every condition on every type becomes one test of an element's bits: with `keep` applied, and
 * `flip` too where its top bit is set, they lie from `low` to `low + span`, modulo the width. */
typedef struct {
  hk_dtype dtype;
  uint64_t keep, flip, low, span;
  bool never; /* the type has no such value */
  bool takes_zero;
} hk_occupancy;

/* As in NumPy, a bound is first rounded to a floating type, but not to a whole one. */
hk_occupancy hk_occupancy_rule(hk_dtype dtype, const hk_condition *condition);

/* Returns a byte for each element, which is in `*occupied` if the element is. These are the
 * elements themselves, or else `flags`. */
const uint8_t *hk_occupancy_apply(const hk_occupancy *rule, const void *elements, size_t count,
                                  uint8_t *flags, hk_byte_range *occupied);

#endif
