/* Writes the label of every site of a slab, without the padding. */
#include "base/bits.h"
#include "label/window.h"

/* Sites gathered before the sink is called: large writes, yet within the second cache. */
enum { CANVAS_SITES = 1 << 16, PIECE_SITES = HK_CHUNK_BITS / 2 };

/* Each paints `count` sites of a row from bit `first` on. */
static void paint_narrow(const hk_window *window, const uint64_t *names, uint64_t first,
                         size_t count, uint32_t *out) {
  const hk_plane *plane = &window->plane;
  const uint32_t *cluster = window->parent.data;
  uint32_t *labels = window->scratch->positions + 1;
  const uint32_t before = hk_node_at(plane, first - 1);
  const uint32_t last = hk_node_at(plane, first + count - 1);
  const uint32_t first_node = HK_MAX(before, window->window_nodes + 1);
#pragma GCC unroll 4
  for (size_t node = first_node; node <= last; node++)
    labels[node - first_node] = (uint32_t)names[cluster[node]];
  window->kernels->paint(plane, first, count, labels, first_node, out);
}

static void paint_wide(const hk_window *window, const uint64_t *names, uint64_t first, size_t count,
                       uint64_t *out) {
  const hk_plane *plane = &window->plane;
  const uint32_t *cluster = window->parent.data;
  for (size_t i = 0; i < count; i++)
    out[i] =
        hk_bits_get(plane->bits, first + i, 1) ? names[cluster[hk_node_at(plane, first + i)]] : 0;
}

static hk_status paint_row(hk_window *window, const uint64_t *names, uint64_t first,
                           size_t *painted) {
  const hk_label_sink *sink = &window->pass.ledger->sink;
  const uint64_t end = first + window->layout.side[window->layout.dim - 1];
  for (size_t count; first < end; first += count) {
    count = HK_MIN(HK_MIN(PIECE_SITES, CANVAS_SITES - *painted), end - first);
    if (sink->label_bytes == sizeof(uint32_t))
      paint_narrow(window, names, first, count, (uint32_t *)window->canvas.data + *painted);
    else
      paint_wide(window, names, first, count, (uint64_t *)window->canvas.data + *painted);
    *painted += count;
    if (*painted == CANVAS_SITES) {
      HK_TRY(sink->write(sink->context, window->canvas.data, *painted));
      *painted = 0;
    }
  }
  return HK_OK;
}

hk_status hk_window_paint(hk_window *window, uint32_t slices, const uint64_t *labels) {
  const hk_label_sink *sink = &window->pass.ledger->sink;
  HK_TRY(hk_buffer_reserve(&window->canvas, (CANVAS_SITES + HK_VECTOR_SLACK) * sink->label_bytes,
                           &window->budget));
  size_t painted = 0;
  for (uint32_t slice = 0; slice < slices; slice++) {
    hk_rows rows = hk_rows_of_slice(&window->layout);
    do {
      HK_TRY(paint_row(window, labels, 64 * hk_slab_word(window, slice) + rows.position, &painted));
    } while (hk_rows_next(&rows, &window->layout, window->layout.dim - 2));
  }
  return painted ? sink->write(sink->context, window->canvas.data, painted) : HK_OK;
}
