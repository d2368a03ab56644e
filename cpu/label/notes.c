/* Labelling a caller's sites takes two passes. The first notes each node's name, so that the second
 * can paint without linking again. The notes only save time: where they grow too large or cannot be
 * written, they are dropped. But those of phases also say where runs end, and take the place of the
 * values. */
#include "label/window.h"

/* Fewer than 2^32 nodes, and so names. The scratch folder may be memory, so the cap counts too. */
enum { MOST_BYTES = 1 << 29, IN_MEMORY = 1 << 26 };

static uint64_t spare_memory(const hk_window *window) {
  return window->budget.limit - window->budget.used;
}

void hk_notes_begin(hk_window *window) {
  hk_notes *notes = &window->notes;
  const hk_ledger *ledger = window->pass.draws ? NULL : window->pass.ledger;
  notes->in_use = ledger && ledger->closed && notes->ledger == ledger;
  if (!notes->in_use)
    hk_spool_free(&notes->names);
  notes->names.more_memory = HK_MIN(IN_MEMORY, spare_memory(window) / 4);
  notes->ledger = ledger && !ledger->closed && !ledger->forgetful ? ledger : NULL;
  notes->bytes = 0;
}

static hk_status append(hk_notes *notes, const void *data, size_t bytes) {
  notes->bytes += bytes;
  return hk_spool_append(&notes->names, data, bytes);
}

static hk_status read_back(hk_notes *notes, void *data, size_t bytes) {
  notes->bytes += bytes;
  return bytes ? hk_spool_read(&notes->names, notes->bytes - bytes, data, bytes) : HK_OK;
}

static hk_status note_names(hk_window *window) {
  const uint32_t *cluster = window->parent.data;
  const uint64_t *names = window->names.data;
  uint32_t *piece = window->scratch->positions;
  for (size_t node = (size_t)window->window_nodes + 1, count; node <= window->nodes;
       node += count) {
    count = HK_MIN(window->nodes + 1 - node, HK_CHUNK_BITS);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
      piece[i] = (uint32_t)names[cluster[node + i]];
    HK_TRY(append(&window->notes, piece, count * sizeof *piece));
  }
  return HK_OK;
}

static size_t plane_bytes(const hk_window *window, uint32_t slices) {
  return slices * window->layout.slice_words * sizeof(uint64_t);
}

hk_status hk_notes_take(hk_window *window, uint32_t slices) {
  hk_notes *notes = &window->notes;
  if (!notes->ledger)
    return HK_OK;
  if (window->layout.phases) {
    if (notes->ledger->births > UINT32_MAX)
      return hk_fail(HK_BAD_INPUT, "labels of phases are limited to 2^32 pieces of clusters");
    HK_TRY(
        append(notes, window->plane.onward + hk_slab_word(window, 0), plane_bytes(window, slices)));
    return note_names(window);
  }
  const uint64_t bytes = notes->bytes + (window->nodes - window->window_nodes) * sizeof(uint32_t);
  if (bytes > HK_MIN(MOST_BYTES, spare_memory(window)) || note_names(window) != HK_OK) {
    hk_spool_free(&notes->names);
    notes->ledger = NULL;
  }
  return HK_OK;
}

/* The window stays empty, so each slab's nodes count from 1. */
hk_status hk_notes_paint(hk_window *window, uint32_t slices) {
  hk_notes *notes = &window->notes;
  uint32_t nodes = 0;
  if (window->layout.phases)
    HK_TRY(read_back(notes, window->plane.onward + hk_slab_word(window, 0),
                     plane_bytes(window, slices)));
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count; hk_chunk_next(window, &chunk))
    nodes = window->kernels->rank(&window->plane, chunk.first, chunk.count, nodes);
  HK_TRY(read_back(notes, (uint32_t *)window->parent.data + 1, nodes * sizeof nodes));
  return hk_window_paint(window, slices, window->pass.ledger->entries.data);
}
