/* Turns the elements of a volume into occupied sites, a block at a time. Each thread has its own
 * selector. */
#ifndef HK_VOLUME_SELECTOR_H
#define HK_VOLUME_SELECTOR_H

#include "volume/plan.h"
#include "volume/value_range.h"

enum { HK_SELECTED_AT_ONCE = HK_MASKED_AT_ONCE };

typedef struct {
  hk_occupancy rule;
  const hk_simd_kernels *kernels;
  hk_region *region; /* may be NULL */
  uint64_t site;     /* the next to be pushed; the owner may move it */
  bool phases;
  bool keeps_value_range; /* whether it keeps the range of values */
  hk_value_range value_range;
  uint8_t flags[HK_SELECTED_AT_ONCE];
  uint64_t values[HK_SELECTED_AT_ONCE];
} hk_selector;

/* Starts a selector for the volume of a request, which it borrows. */
hk_status hk_selector_start(hk_selector *selector, const hk_labelling_request *request);
/* Returns a byte for each of at most HK_SELECTED_AT_ONCE elements, which lies in `*occupied` if
 * the element is occupied. */
const uint8_t *hk_select(hk_selector *selector, const void *elements, size_t count,
                         hk_byte_range *occupied);
/* Pushes at most HK_SELECTED_AT_ONCE sites into a stream, as hk_stream_push does, but leaves empty
 * those outside the region. */
hk_status hk_push_selected(hk_selector *selector, const uint8_t *sites, const void *values,
                           size_t count, hk_byte_range occupied, hk_stream *stream);
/* Selects any number of elements, and pushes their sites into a stream. */
hk_status hk_select_into(hk_selector *selector, const void *elements, size_t count,
                         hk_stream *stream);

#endif
