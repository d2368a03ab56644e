/* Labelling a caller's sites takes two passes. The first pass notes each node's provisional label,
 * so that the second can write labels without linking again. The notes only save time, and are
 * dropped if they grow too large or cannot be written. The notes of phases also say where runs
 * end, so the second pass needs no values. */
#include "hoshen_kopelman/window.h"

/* Fewer than 2^32 nodes, and so provisional labels. The scratch folder may be memory, so the cap
 * counts too. */
enum { MOST_BYTES = 1 << 29, IN_MEMORY = 1 << 26 };

static uint64_t spare_memory(const hk_window *window) {
  return window->budget.limit - window->budget.used;
}

void hk_notes_begin(hk_window *window) {
  hk_equivalences *equivalences = window->pass.draws ? NULL : window->pass.equivalences;
  window->notes = (hk_notes){
      .being_taken = equivalences && !equivalences->closed && !equivalences->keeps_nothing,
      .in_use = equivalences && equivalences->closed && equivalences->has_notes};
  if (!window->notes.being_taken)
    return;
  equivalences->has_notes = true;
  equivalences->notes.more_memory = HK_MIN(IN_MEMORY, spare_memory(window) / 4);
}

static hk_status append(hk_window *window, const void *data, size_t bytes) {
  window->notes.bytes += bytes;
  return hk_spool_append(&window->pass.equivalences->notes, data, bytes);
}

static hk_status read_back(hk_window *window, void *data, size_t bytes) {
  const uint64_t offset = window->notes.bytes;
  window->notes.bytes += bytes;
  return bytes ? hk_spool_read(&window->pass.equivalences->notes, offset, data, bytes) : HK_OK;
}

static hk_status note_names(hk_window *window) {
  const uint32_t *cluster = window->parent.data;
  const uint64_t *provisional_labels = window->provisional_labels.data;
  uint32_t *piece = window->scratch->positions;
  const uint32_t nodes = window->nodes - window->window_nodes;
  HK_TRY(append(window, &nodes, sizeof nodes));
  for (size_t node = (size_t)window->window_nodes + 1, count; node <= window->nodes;
       node += count) {
    count = HK_MIN(window->nodes + 1 - node, HK_CHUNK_BITS);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
      piece[i] = (uint32_t)provisional_labels[cluster[node + i]];
    HK_TRY(append(window, piece, count * sizeof *piece));
  }
  return HK_OK;
}

static size_t plane_bytes(const hk_window *window, uint32_t slices) {
  return slices * window->layout.slice_words * sizeof(uint64_t);
}

hk_status hk_notes_take(hk_window *window, uint32_t slices) {
  hk_notes *notes = &window->notes;
  hk_equivalences *equivalences = window->pass.equivalences;
  if (!notes->being_taken)
    return HK_OK;
  if (window->layout.phases) {
    if (equivalences->issued > UINT32_MAX)
      return hk_fail(HK_BAD_INPUT, "labels of phases are limited to 2^32 pieces of clusters");
    HK_TRY(append(window, window->plane.onward + hk_slab_word(window, 0),
                  plane_bytes(window, slices)));
    return note_names(window);
  }
  const uint64_t bytes = notes->bytes + (window->nodes - window->window_nodes) * sizeof(uint32_t);
  if (bytes > HK_MIN(MOST_BYTES, spare_memory(window)) || note_names(window) != HK_OK) {
    hk_spool_free(&equivalences->notes);
    notes->being_taken = equivalences->has_notes = false;
  }
  return HK_OK;
}

/* The kernels need the final labels in one array. If the equivalence table is on disk, the labels
 * of this slab's nodes are copied into an array of their own. */
static hk_status gather_labels(hk_window *window, uint32_t nodes, const uint64_t **labels) {
  const hk_equivalences *equivalences = window->pass.equivalences;
  if ((*labels = hk_paged_block(&equivalences->entries)))
    return HK_OK;
  HK_TRY(hk_buffer_reserve(&window->provisional_labels, ((size_t)nodes + 1) * sizeof(uint64_t),
                           &window->budget));
  uint32_t *provisional_labels = window->parent.data;
  uint64_t *gathered = window->provisional_labels.data;
  for (uint32_t node = 1; node <= nodes; node++) {
    gathered[node] = hk_equivalences_label(equivalences, provisional_labels[node]);
    provisional_labels[node] = node;
  }
  *labels = gathered;
  return hk_paged_check(&equivalences->entries);
}

/* The window stays empty, so each slab's nodes count from 1. */
hk_status hk_notes_write_labels(hk_window *window, const uint8_t *bits, uint32_t slices) {
  const uint64_t *labels;
  uint32_t nodes;
  if (window->layout.phases)
    HK_TRY(read_back(window, window->plane.onward + hk_slab_word(window, 0),
                     plane_bytes(window, slices)));
  HK_TRY(read_back(window, &nodes, sizeof nodes));
  HK_TRY(hk_buffer_reserve(&window->parent, ((size_t)nodes + 1) * sizeof nodes, &window->budget));
  HK_TRY(read_back(window, (uint32_t *)window->parent.data + 1, nodes * sizeof nodes));
  HK_TRY(gather_labels(window, nodes, &labels));
  if (hk_writes_by_runs(window, slices, nodes))
    return hk_window_write_runs(window, bits, slices, labels);
  hk_window_fill(window, NULL, bits, slices, window->plane.bits);
  hk_window_copy_ghosts(window, window->layout.ghosts, slices, window->plane.bits);
  nodes = 0;
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count; hk_chunk_next(window, &chunk))
    nodes = window->kernels->rank(&window->plane, chunk.first, chunk.count, nodes);
  return hk_window_write_labels(window, slices, labels);
}
