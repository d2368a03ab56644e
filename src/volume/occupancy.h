/* Which values of a volume count as occupied. NaN never does. */
#ifndef HK_OCCUPANCY_H
#define HK_OCCUPANCY_H

#include "kernels/kernels.h"
#include "volume/form.h"

typedef enum { HK_IF_NOT_ZERO, HK_IF_EQUAL, HK_IF_ABOVE } hk_condition;

/* Every condition on every type becomes one test of an element's bits: with `keep` applied, and
 * `flip` too where its top bit is set, they lie from `low` to `low + span`, modulo the width. */
typedef struct {
  hk_dtype dtype;
  uint64_t keep, flip, low, span;
  bool never; /* the type has no such value */
} hk_occupancy;

/* As in NumPy, `number` is first rounded to a floating type, but not to a whole one. */
hk_occupancy hk_occupancy_rule(hk_dtype dtype, hk_condition condition, long double number);

/* Turns `count` elements into as many bytes, in place; the range tells which are occupied. */
hk_byte_range hk_occupancy_apply(const hk_occupancy *rule, void *elements, size_t count);

#endif
