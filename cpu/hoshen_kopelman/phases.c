/* Phases: sites join only where their values are equal. The values lie in a plane of their own, at
 * the places of the bits, and a node is a run of one value. */
#include <string.h>

#include "hoshen_kopelman/window.h"

static uint8_t *values_from(const hk_window *window, size_t word) {
  return window->plane.values + 64 * word * window->plane.value_bytes;
}

void hk_window_fill_phases(hk_window *window, uint32_t slices) {
  const hk_layout *layout = &window->layout;
  const size_t width = window->plane.value_bytes, row = layout->side[layout->dim - 1] * width;
  const uint8_t *values = window->engine.values;
  for (uint32_t slice = 0; slice < slices; slice++) {
    uint8_t *padded = values_from(window, hk_slab_word(window, slice));
    hk_rows rows = hk_rows_of_slice(layout);
    do {
      memcpy(padded + rows.position * width, values, row);
      values += row;
    } while (hk_rows_next(&rows, layout, layout->dim - 2));
    hk_layout_copy_ghosts(layout, layout->ghosts, width, padded);
  }
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count; hk_chunk_next(window, &chunk))
    window->kernels->find_runs(&window->plane, chunk.first, chunk.count);
}

/* A run may end in a later chunk, so its start is taken off a size before its end is added. */
void hk_window_add_phase_sizes(hk_window *window, uint32_t slices) {
  const uint32_t *starting = (const uint32_t *)window->parent.data + window->window_nodes + 1;
  const uint32_t *ending = starting;
  uint64_t *sizes = window->sizes.data, *restrict edges = window->scratch->words;
  uint32_t *positions = window->scratch->positions;
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count;
       hk_chunk_next(window, &chunk)) {
    const uint64_t *bits = window->plane.bits + chunk.first, origin = 64 * chunk.first;
    const uint64_t *onward = window->plane.onward + chunk.first, *before = onward - 1;
    for (size_t i = 0; i < chunk.count; i++)
      edges[i] = bits[i] & ~(onward[i] << 1 | before[i] >> 63);
    size_t found = window->simd->list_rising(edges, chunk.count, positions);
    for (size_t i = 0; i < found; i++)
      sizes[*starting++] -= origin + positions[i];
    for (size_t i = 0; i < chunk.count; i++)
      edges[i] = bits[i] & ~onward[i];
    found = window->simd->list_rising(edges, chunk.count, positions);
    for (size_t i = 0; i < found; i++)
      sizes[*ending++] += origin + positions[i] + 1;
  }
}

void hk_window_slide_phases(hk_window *window, uint32_t slices) {
  const size_t to = hk_window_word(window, 0), from = hk_window_word(window, slices);
  const size_t words = hk_slab_word(window, 0) - to;
  memmove(window->plane.onward + to, window->plane.onward + from, words * sizeof(uint64_t));
  memmove(values_from(window, to), values_from(window, from),
          64 * words * window->plane.value_bytes);
}
