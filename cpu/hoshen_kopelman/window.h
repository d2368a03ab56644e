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

#include "base/stop.h"
#include "decomposition/joining/segment.h"
#include "hoshen_kopelman/layout.h"

/* Some of the sites of a slice, as a bit mask repeated over mask_words. */
typedef struct {
  hk_buffer words;
  uint32_t face; /* HK_LOW_FACE or HK_HIGH_FACE of a face of the box; 0 for ghosts */
  int axis;
} hk_mask;

/* They lie with the ledger, and hold for each slab the number of its nodes and a name for each, as
 * uint32_t. */
typedef struct {
  bool being_taken, in_use; /* by this first pass; by this second */
  uint64_t bytes;           /* written or read so far */
} hk_notes;

/* The sites of a plane are then those that get a node. */
typedef struct {
  hk_buffer planes; /* one for each bond of the layout, with a bit at the site that it leaves */
  size_t plane_words;
  hk_mask all, inner; /* see layout.h */
  uint64_t open;      /* so far */
} hk_bond_planes;

typedef struct {
  hk_segment whole;    /* a torus's tail is not listed, but tied to its head as it comes */
  hk_segment *segment; /* the pass's, or that */
  hk_buffer knots;     /* hk_knot for each cluster from 1 to `knotted`, or 0 */
  uint32_t knotted;
  size_t closed; /* runs of a torus's head that were met again */
} hk_ties;

typedef struct {
  hk_engine engine;
  const hk_simd_kernels *simd;
  const hk_label_kernels *kernels;
  hk_goal goal;
  hk_layout layout;
  hk_budget budget;
  hk_stop *stop;
  hk_scratch *scratch;
  size_t mask_words;     /* whole slices: one, or enough to fill a chunk */
  hk_mask real;          /* neither ghosts nor padding */
  hk_buffer chunk_sites; /* uint32_t: the real sites in each chunk of a mask */
  hk_mask masks[2 * HK_MAX_DIM];
  int mask_count;

  hk_pass pass;
  uint32_t lookahead; /* slices drawn beyond the slab, to prune it; else 0 */
  hk_tally tally;
  uint64_t lone_sites;  /* that had no node */
  uint64_t slices_done; /* of the segment */
  uint64_t length;      /* once slices are being repeated, those before; else 0 */

  hk_buffer bits, starts, ranks, onward, straight, values;
  hk_plane plane; /* over those */
  hk_buffer parent;
  uint32_t carried;      /* the last carried cluster */
  uint32_t window_nodes; /* the last window node */
  uint32_t nodes;        /* the last slab node */
  uint32_t rooted;       /* the last cluster that touches the lattice's first slice, or the head */

  /* Per cluster, from 1 on. */
  hk_buffer heirs; /* uint32_t: its number in the next slab */
  hk_buffer sizes; /* uint64_t */
  hk_buffer faces; /* uint16_t */
  hk_buffer names; /* uint64_t, for the ledger */
  hk_buffer canvas;
  hk_notes notes;
  hk_bond_planes bonds;
  hk_ties ties;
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

static inline bool hk_on_torus(const hk_window *window) {
  return window->engine.lattice.family.boundary == HK_TORUS;
}

static inline bool hk_has_knots(const hk_window *window) {
  return hk_on_torus(window) || window->pass.segment;
}

static inline uint32_t hk_head_slices(const hk_window *window) {
  return window->ties.segment->head_slices;
}

/* The slab's slices that belong to the head, or are the lattice's first; perhaps more than it has.
 */
static inline uint32_t hk_opening_slices(const hk_window *window) {
  const uint32_t all = HK_MAX(hk_head_slices(window), 1);
  return all - (uint32_t)HK_MIN(all, window->slices_done);
}

/* The lattice's slices before the slab; more than its length when a torus repeats. */
static inline uint64_t hk_slices_before(const hk_window *window) {
  return window->ties.segment->first + window->slices_done;
}

static inline bool hk_has_bonds(const hk_window *window) {
  return window->engine.lattice.family.model == HK_BOND;
}

/* Whether the pass keeps sizes, and from HK_GOAL_AXES on faces. */
static inline bool hk_measures(const hk_window *window) {
  return window->goal >= HK_GOAL_CLUSTERS && !window->pass.names_only;
}

/* A numbered cluster, as far as the pass knows it. */
static inline hk_cluster hk_window_cluster(const hk_window *window, size_t number) {
  const uint32_t start =
      hk_head_slices(window) == 0 && number <= window->rooted ? HK_LOW_FACE(0) : 0;
  return (hk_cluster){
      .size = window->goal >= HK_GOAL_CLUSTERS ? ((const uint64_t *)window->sizes.data)[number] : 0,
      .name = window->pass.ledger ? ((const uint64_t *)window->names.data)[number] : 0,
      .faces =
          window->goal >= HK_GOAL_AXES ? ((const uint16_t *)window->faces.data)[number] : start};
}

/* The bytes for slabs of this depth. */
double hk_window_memory(const hk_engine_request *request, const hk_layout *layout,
                        uint32_t slab_depth);
/* For a window that has its layout. Release it even on failure. */
hk_status hk_window_allocate(hk_window *window, const hk_engine_request *request);
void hk_window_release(hk_window *window);

/* Puts the occupancy of the next `slices` into the slab of a plane: from `draw`, or else `bits`. */
void hk_window_fill(hk_window *window, const hk_draw *draw, const uint8_t *bits, uint32_t slices,
                    uint64_t *plane);
/* Then gives it so many ghosts along each axis. */
void hk_window_copy_ghosts(const hk_window *window, const uint32_t *widths, uint32_t slices,
                           uint64_t *plane);
/* Draws the slab's bonds, and leaves in its plane the sites that need a node. */
hk_status hk_window_fill_bonds(hk_window *window, uint32_t slices);
/* Points the rules at the bonds of a chunk. */
void hk_window_aim_bonds(hk_window *window, hk_chunk chunk);
void hk_window_slide_bonds(hk_window *window, uint32_t slices);

/* Once the bits are in: puts in the engine's values, and finds the runs. */
void hk_window_fill_phases(hk_window *window, uint32_t slices);
void hk_window_add_phase_sizes(hk_window *window, uint32_t slices);
void hk_window_slide_phases(hk_window *window, uint32_t slices);

bool hk_can_prune(const hk_lattice *lattice, hk_goal goal, const hk_layout *layout);
/* For the pass under way. */
bool hk_pruning_pays(const hk_window *window);
/* Empties the sites that need no node. */
void hk_window_prune(hk_window *window, uint32_t slices);
/* Numbers the slab's nodes and unites those that are linked. */
hk_status hk_window_link(hk_window *window, uint32_t slices);
/* Turns each node's parent into the number of its cluster, and gives the count of clusters. */
hk_status hk_window_number(hk_window *window, uint32_t slices, uint32_t *clusters);
/* Lists the chunk's occupied sites of `mask` in the scratch positions, and returns their count. */
size_t hk_window_list(const hk_window *window, const hk_mask *mask, hk_chunk chunk);
/* With knots: ties the numbered clusters across the seams, and lists the head and the tail. */
hk_status hk_window_tie(hk_window *window, uint32_t slices, uint32_t clusters);
/* Leaves to the seams the clusters with a knot that have no mark among the heirs. */
hk_status hk_window_retire_knots(hk_window *window);
/* Sends the slab's labels to the ledger's sink; a node's is labels[parent[node]]. */
hk_status hk_window_paint(hk_window *window, uint32_t slices, const uint64_t *labels);
/* The same from the caller's bits alone, for a slab whose `nodes` count from 1, where the first
 * says so. */
bool hk_paints_by_runs(const hk_window *window, uint32_t slices, uint32_t nodes);
hk_status hk_window_paint_runs(hk_window *window, const uint8_t *bits, uint32_t slices,
                               const uint64_t *labels);
/* Moves the window on. Clusters that no longer touch it are tallied and their numbers reused, so
 * memory does not grow with the length. */
hk_status hk_window_advance(hk_window *window, uint32_t slices, uint32_t clusters);
/* Tallies the clusters that are left at the lattice's end. */
hk_status hk_window_close(hk_window *window);

/* At the start of a pass; after numbering a slab; and, while they are in use, in place of all
 * steps. */
void hk_notes_begin(hk_window *window);
hk_status hk_notes_take(hk_window *window, uint32_t slices);
hk_status hk_notes_paint(hk_window *window, const uint8_t *bits, uint32_t slices);

#endif
