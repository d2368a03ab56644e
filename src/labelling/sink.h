/* Where an engine's labels go, in row-major order. */
#ifndef HK_SINK_H
#define HK_SINK_H

#include <stdbool.h>
#include <string.h>

#include "base/status.h"

typedef struct {
  void *labels; /* NULL, or for those of all sites */
  bool zeroed;  /* so empty sites need no writing */
} hk_label_memory;

typedef struct {
  /* NULL, or takes those of `count` sites from `first` on. */
  hk_status (*write)(void *context, uint64_t first, const void *labels, const void *values,
                     size_t count);
  void *context;
  size_t label_bytes;
  hk_label_memory array;
  uint64_t next;      /* the site whose label is due */
  const char *values; /* NULL, or the values of phases from that site on */
  size_t value_bytes;
} hk_label_sink;

/* Where the next labels belong in the array, or NULL. Those put there need not be copied. */
static inline void *hk_sink_place(const hk_label_sink *sink) {
  return sink->array.labels ? (char *)sink->array.labels + sink->next * sink->label_bytes : NULL;
}

static inline hk_status hk_sink_take(hk_label_sink *sink, const void *labels, size_t count) {
  void *place = hk_sink_place(sink);
  if (place && place != labels)
    memcpy(place, labels, count * sink->label_bytes);
  const char *values = sink->values;
  sink->next += count;
  sink->values = values ? values + count * sink->value_bytes : NULL;
  return sink->write ? sink->write(sink->context, sink->next - count, labels, values, count)
                     : HK_OK;
}

#endif
