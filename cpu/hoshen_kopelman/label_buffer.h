/* The buffer in which a slab's labels are written, a piece at a time, before the sink takes them.
 * If the sink has an array, the buffer is a part of that array, so nothing is copied. */
#ifndef HK_HOSHEN_KOPELMAN_LABEL_BUFFER_H
#define HK_HOSHEN_KOPELMAN_LABEL_BUFFER_H

#include "hoshen_kopelman/window.h"

/* Sites gathered before the sink is called: large writes, yet within the second cache. */
enum { HK_LABEL_BUFFER_SITES = 2 * HK_CHUNK_BITS, HK_LINE_BYTES = 64 };

typedef struct {
  hk_label_sink *sink;
  void *own;
  void *labels; /* with HK_VECTOR_SLACK */
  bool zeroed;
  size_t written;
  uint64_t sites_left; /* of the slab, from `labels` on */
} hk_label_buffer;

/* Points the buffer at the place for the next piece. The kernels write past the last site, so the
 * slab's end never goes straight to the array. */
static inline void hk_label_buffer_aim(hk_label_buffer *label_buffer) {
  const hk_label_memory *array = &label_buffer->sink->array;
  const bool in_place =
      array->labels && label_buffer->sites_left >= HK_LABEL_BUFFER_SITES + HK_VECTOR_SLACK;
  label_buffer->labels = in_place ? hk_sink_position(label_buffer->sink) : label_buffer->own;
  label_buffer->zeroed = in_place && array->zeroed;
  label_buffer->written = 0;
}

/* Starts the buffer for a slab of so many slices. */
static inline hk_status hk_label_buffer_begin(hk_label_buffer *label_buffer, hk_window *window,
                                              uint32_t slices) {
  hk_label_sink *sink = &window->pass.equivalences->sink;
  const uint64_t sites = slices * window->engine.lattice.slice_sites;
  const size_t bytes = (HK_MIN(sites, HK_LABEL_BUFFER_SITES) + HK_VECTOR_SLACK) * sink->label_bytes;
  HK_TRY(hk_buffer_reserve(&window->label_buffer, bytes + HK_LINE_BYTES, &window->budget));
  char *room = window->label_buffer.data;
  *label_buffer =
      (hk_label_buffer){sink, room + -(uintptr_t)room % HK_LINE_BYTES, .sites_left = sites};
  hk_label_buffer_aim(label_buffer);
  return HK_OK;
}

/* Records that `count` more labels were written, which must fit the piece. A full piece goes to
 * the sink. */
static inline hk_status hk_label_buffer_advance(hk_label_buffer *label_buffer, size_t count) {
  label_buffer->written += count;
  if (label_buffer->written < HK_MIN(label_buffer->sites_left, HK_LABEL_BUFFER_SITES))
    return HK_OK;
  HK_TRY(hk_sink_take(label_buffer->sink, label_buffer->labels, label_buffer->written));
  label_buffer->sites_left -= label_buffer->written;
  hk_label_buffer_aim(label_buffer);
  return HK_OK;
}

#endif
