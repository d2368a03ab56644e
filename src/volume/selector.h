/* From a volume's elements to its occupied sites. */
#ifndef HK_SELECTOR_H
#define HK_SELECTOR_H

#include "solver/stream.h"
#include "volume/value_range.h"

enum { HK_SELECTED_AT_ONCE = 1 << 13 };

typedef struct {
  hk_occupancy rule;
  bool phases;
  bool surveys; /* whether it keeps the range of values */
  hk_survey survey;
  uint8_t flags[HK_SELECTED_AT_ONCE];
  uint64_t values[HK_SELECTED_AT_ONCE];
} hk_selector;

void hk_selector_start(hk_selector *selector, hk_dtype dtype, const hk_question *question,
                       bool surveys);
/* As hk_occupancy_apply, for at most HK_SELECTED_AT_ONCE. */
const uint8_t *hk_select(hk_selector *selector, const void *elements, size_t count,
                         hk_byte_range *occupied);
hk_status hk_select_into(hk_selector *selector, const void *elements, size_t count,
                         hk_stream *stream);

#endif
