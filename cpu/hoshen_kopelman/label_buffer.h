/* Where a slab's labels are painted, a piece at a time: straight into the sink's array, if it has
 * one. */
#ifndef HK_CANVAS_H
#define HK_CANVAS_H

#include "hoshen_kopelman/window.h"

/* Sites gathered before the sink is called: large writes, yet within the second cache. */
enum { HK_CANVAS_SITES = 2 * HK_CHUNK_BITS, HK_LINE_BYTES = 64 };

typedef struct {
  hk_label_sink *sink;
  void *own;
  void *labels; /* with HK_VECTOR_SLACK */
  bool zeroed;
  size_t painted;
  uint64_t sites_left; /* of the slab, from `labels` on */
} hk_slab_canvas;

/* The kernels write past the last site, so the slab's end never goes straight to the array. */
static inline void hk_canvas_turn(hk_slab_canvas *canvas) {
  const hk_label_memory *array = &canvas->sink->array;
  const bool in_place = array->labels && canvas->sites_left >= HK_CANVAS_SITES + HK_VECTOR_SLACK;
  canvas->labels = in_place ? hk_sink_place(canvas->sink) : canvas->own;
  canvas->zeroed = in_place && array->zeroed;
  canvas->painted = 0;
}

static inline hk_status hk_canvas_begin(hk_slab_canvas *canvas, hk_window *window,
                                        uint32_t slices) {
  hk_label_sink *sink = &window->pass.ledger->sink;
  const uint64_t sites = slices * window->engine.lattice.slice_sites;
  const size_t bytes = (HK_MIN(sites, HK_CANVAS_SITES) + HK_VECTOR_SLACK) * sink->label_bytes;
  HK_TRY(hk_buffer_reserve(&window->canvas, bytes + HK_LINE_BYTES, &window->budget));
  char *room = window->canvas.data;
  *canvas = (hk_slab_canvas){sink, room + -(uintptr_t)room % HK_LINE_BYTES, .sites_left = sites};
  hk_canvas_turn(canvas);
  return HK_OK;
}

/* After `count` more sites, which must fit. */
static inline hk_status hk_canvas_advance(hk_slab_canvas *canvas, size_t count) {
  canvas->painted += count;
  if (canvas->painted < HK_MIN(canvas->sites_left, HK_CANVAS_SITES))
    return HK_OK;
  HK_TRY(hk_sink_take(canvas->sink, canvas->labels, canvas->painted));
  canvas->sites_left -= canvas->painted;
  hk_canvas_turn(canvas);
  return HK_OK;
}

#endif
