/* Labelling a caller's sites takes two passes. The first notes each node's name, so that the second
 * can paint without linking again. The notes only save time: where they grow too large or cannot be
 * written, they are dropped. */
#include "label/window.h"

/* Fewer than 2^32 nodes, and so names. The scratch folder may be memory, so the cap counts too. */
enum { MOST_BYTES = 1 << 29 };

void hk_notes_begin(hk_window *window) {
  hk_notes *notes = &window->notes;
  const hk_ledger *ledger = window->pass.draws ? NULL : window->pass.ledger;
  notes->in_use = ledger && ledger->closed && notes->ledger == ledger;
  if (!notes->in_use)
    hk_spool_free(&notes->names);
  notes->ledger = ledger && !ledger->closed && !ledger->forgetful ? ledger : NULL;
  notes->bytes = 0;
}

static bool append(hk_window *window, const uint32_t *names, size_t count) {
  hk_notes *notes = &window->notes;
  notes->bytes += count * sizeof *names;
  return notes->bytes <= HK_MIN(MOST_BYTES, window->budget.limit - window->budget.used) &&
         hk_spool_append(&notes->names, names, count * sizeof *names) == HK_OK;
}

void hk_notes_take(hk_window *window) {
  const uint32_t *cluster = window->parent.data;
  const uint64_t *names = window->names.data;
  uint32_t *piece = window->scratch->positions;
  for (size_t node = (size_t)window->window_nodes + 1, count;
       window->notes.ledger && node <= window->nodes; node += count) {
    count = HK_MIN(window->nodes + 1 - node, HK_CHUNK_BITS);
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
      piece[i] = (uint32_t)names[cluster[node + i]];
    if (!append(window, piece, count)) {
      hk_spool_free(&window->notes.names);
      window->notes.ledger = NULL;
    }
  }
}

/* The window stays empty, so each slab's nodes count from 1. */
hk_status hk_notes_paint(hk_window *window, uint32_t slices) {
  hk_notes *notes = &window->notes;
  uint32_t nodes = 0;
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count; hk_chunk_next(window, &chunk))
    nodes = window->kernels->rank(&window->plane, chunk.first, chunk.count, nodes);
  const size_t bytes = nodes * sizeof nodes;
  if (bytes > 0)
    HK_TRY(hk_spool_read(&notes->names, notes->bytes, (uint32_t *)window->parent.data + 1, bytes));
  notes->bytes += bytes;
  return hk_window_paint(window, slices, window->pass.ledger->entries.data);
}
