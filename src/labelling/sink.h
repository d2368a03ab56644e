/* The *sink* takes the labels that an engine writes, in row-major order. It copies them into an
 * array, gives them to a function, or both. */
#ifndef HK_LABELLING_SINK_H
#define HK_LABELLING_SINK_H

#include <stdbool.h>
#include <string.h>

#include "base/status.h"

typedef struct {
  void *labels; /* NULL, or room for the labels of all sites */
  bool zeroed;  /* the array holds zeros, so empty sites need no writing */
} hk_label_memory;

typedef struct {
  /* May be NULL. Takes the labels of `count` sites from site `first` on. `values` are those sites'
   * values, and count only for phases. */
  hk_status (*write)(void *context, uint64_t first, const void *labels, const void *values,
                     size_t count);
  void *context;
  size_t label_bytes;
  hk_label_memory array;
  uint64_t next;      /* the site whose label is due */
  const char *values; /* NULL, or the values of phases from that site on */
  size_t value_bytes;
} hk_label_sink;

/* Returns where the next labels belong in the array, or NULL if there is none. Labels that are
 * written there need not be copied. */
static inline void *hk_sink_position(const hk_label_sink *sink) {
  return sink->array.labels ? (char *)sink->array.labels + sink->next * sink->label_bytes : NULL;
}

/* Passes on the labels of the next `count` sites. */
static inline hk_status hk_sink_take(hk_label_sink *sink, const void *labels, size_t count) {
  void *place = hk_sink_position(sink);
  if (place && place != labels)
    memcpy(place, labels, count * sink->label_bytes);
  const char *values = sink->values;
  sink->next += count;
  sink->values = values ? values + count * sink->value_bytes : NULL;
  return sink->write ? sink->write(sink->context, sink->next - count, labels, values, count)
                     : HK_OK;
}

#endif
