/* The state of the CPU labeller, and the steps that it takes for each slab.
 *
 *   plane:   margin | window: the last slices seen | slab | lookahead, if pruning
 *   parent:  unused | carried clusters | window nodes | slab nodes
 *
 * Carried clusters are those that touch the window, in the order of their first site. Each window
 * node points straight at one and is never itself a parent. As the smaller root always wins, a root
 * stands for its cluster's first site. */
#ifndef HK_WINDOW_H
#define HK_WINDOW_H

#include "base/spool.h"
#include "label/layout.h"
#include "lattice/engine.h"

/* Some of the sites of a slice, as a bit mask repeated over mask_words. */
typedef struct {
  hk_buffer words;
  uint32_t face; /* HK_LOW_FACE or HK_HIGH_FACE of a face of the box; 0 for ghosts */
} hk_mask;

typedef struct {
  const hk_ledger *ledger; /* whose first pass is being noted, if any */
  bool in_use;             /* by this second pass */
  hk_spool names;          /* uint32_t, for each node */
  uint64_t bytes;          /* written or read so far */
} hk_notes;

typedef struct {
  hk_engine engine;
  const hk_kernels *kernels;
  hk_goal goal;
  hk_layout layout;
  hk_budget budget;
  hk_scratch *scratch;
  size_t mask_words;     /* whole slices: one, or enough to fill a chunk */
  hk_mask real;          /* neither ghosts nor padding */
  hk_buffer chunk_sites; /* uint32_t: the real sites in each chunk of a mask */
  hk_mask masks[2 * HK_MAX_DIM];
  int mask_count;
  uint32_t lookahead; /* slices drawn beyond the slab, to prune it; else 0 */

  hk_pass pass;
  hk_tally tally;
  uint64_t slices_done;

  hk_buffer bits, starts, ranks;
  hk_plane plane; /* over those three */
  hk_buffer parent;
  uint32_t carried;      /* the last carried cluster */
  uint32_t window_nodes; /* the last window node */
  uint32_t nodes;        /* the last slab node */
  uint32_t rooted;       /* the last cluster that touches the lattice's first slice */

  /* Per cluster, from 1 on. */
  hk_buffer heirs; /* uint32_t: its number in the next slab */
  hk_buffer sizes; /* uint64_t */
  hk_buffer faces; /* uint16_t, for axes other than 0 */
  hk_buffer names; /* uint64_t, for the ledger */
  hk_buffer canvas;
  hk_notes notes;
} hk_window;

/* The word of the plane at which a slice starts; slice 0 is the window's first. */
static inline size_t hk_window_word(const hk_window *window, uint32_t slice) {
  return window->layout.margin_words + slice * window->layout.slice_words;
}

static inline size_t hk_slab_word(const hk_window *window, uint32_t slice) {
  return hk_window_word(window, window->layout.window_depth + slice);
}

/* The last node before a slice. */
static inline uint32_t hk_nodes_before(const hk_window *window, uint32_t slice) {
  return window->plane.ranks[hk_window_word(window, slice) - 1];
}

/* Words of the slab that are few enough for the kernels and the first cache. None is left when
 * `count` is 0. */
typedef struct {
  size_t first, count; /* in the plane */
  size_t in_mask;      /* where `first` falls in a mask */
  size_t end;
} hk_chunk;

static inline void hk_chunk_next(const hk_window *window, hk_chunk *chunk) {
  chunk->first += chunk->count;
  chunk->in_mask += chunk->count;
  if (chunk->in_mask == window->mask_words)
    chunk->in_mask = 0;
  const size_t left = HK_MIN(chunk->end - chunk->first, window->mask_words - chunk->in_mask);
  chunk->count = HK_MIN(left, HK_CHUNK_WORDS);
}

/* Over the slab's slices from `first` up to `end`. */
static inline hk_chunk hk_chunk_between(const hk_window *window, uint32_t first, uint32_t end) {
  hk_chunk chunk = {.first = hk_slab_word(window, first), .end = hk_slab_word(window, end)};
  hk_chunk_next(window, &chunk);
  return chunk;
}

static inline hk_chunk hk_chunk_first(const hk_window *window, uint32_t slices) {
  return hk_chunk_between(window, 0, slices);
}

/* Puts the occupancy of the next `slices` into the slab. */
void hk_window_fill(hk_window *window, const uint8_t *bits, uint32_t slices);
bool hk_pruning_pays(const hk_engine_request *request, const hk_layout *layout);
/* Empties sites that cannot matter for spanning. */
void hk_window_prune(hk_window *window, uint32_t slices);
/* Numbers the slab's nodes and unites those that are linked. */
hk_status hk_window_link(hk_window *window, uint32_t slices);
/* Turns each node's parent into the number of its cluster, and gives the count of clusters. */
hk_status hk_window_number(hk_window *window, uint32_t slices, uint32_t *clusters);
/* Sends the slab's labels to the ledger's sink; a node's is labels[parent[node]]. */
hk_status hk_window_paint(hk_window *window, uint32_t slices, const uint64_t *labels);
/* Moves the window on. Clusters that no longer touch it are tallied and their numbers reused, so
 * memory does not grow with the length. */
hk_status hk_window_advance(hk_window *window, uint32_t slices, uint32_t clusters);
/* Tallies the clusters that are left at the lattice's end. */
hk_status hk_window_close(hk_window *window);

/* At the start of a pass; after numbering a slab; and, while they are in use, in place of all steps
 * after filling one. */
void hk_notes_begin(hk_window *window);
void hk_notes_take(hk_window *window);
hk_status hk_notes_paint(hk_window *window, uint32_t slices);

#endif
