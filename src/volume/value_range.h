/* Which values a volume holds: all of them if they are few, and else the lowest and the highest. It
 * serves the warnings for a user who has probably chosen the wrong sites. NaN is left out. */
#ifndef HK_VOLUME_VALUE_RANGE_H
#define HK_VOLUME_VALUE_RANGE_H

#include "volume/label_options.h"

enum { HK_FEW_VALUES = 8 };

/* Start it with the type, the label options and zeros. */
typedef struct {
  hk_dtype dtype;
  const hk_label_options *label_options;
  bool found_any;              /* some site is occupied; the owner sets this */
  bool many;                   /* there are more than HK_FEW_VALUES values */
  int count;                   /* of the few */
  uint64_t few[HK_FEW_VALUES]; /* as elements, rising */
  uint64_t lowest, highest;    /* as elements */
  double least, most;          /* the same two as numbers */
} hk_value_range;

/* Returns whether further values could still change the warnings. */
static inline bool hk_value_range_matters(const hk_value_range *value_range) {
  return !value_range->found_any ||
         (!hk_condition_given(&value_range->label_options->condition) &&
          !value_range->label_options->phases && !value_range->label_options->critical);
}

/* Takes `count` more elements. */
void hk_value_range_add(hk_value_range *value_range, const void *elements, size_t count);
/* Takes what another part of the same volume holds. */
void hk_value_range_join(hk_value_range *value_range, const hk_value_range *other);
/* Warns, naming the values, if no site is occupied or if several values merge as "not zero". */
void hk_value_range_warn(const hk_value_range *value_range);

#endif
