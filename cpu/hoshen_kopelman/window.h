/* The state of the Hoshen-Kopelman engine, and the steps that it takes for each slab: fill, link,
 * number, write labels and advance. A *node* of its union-find is a run of occupied sites, or one
 * site where the sites of a row are not linked.
 *
 *   plane:   margin | window: the last slices seen | slab | lookahead, if pruning
 *   parent:  unused | carried clusters | window nodes | slab nodes
 *
 * Carried clusters are those that touch the window, in the order of their first site. Each window
 * node points straight at one and is never itself a parent. As the smaller root always wins, a root
 * stands for its cluster's first site. */
#ifndef HK_HOSHEN_KOPELMAN_WINDOW_H
#define HK_HOSHEN_KOPELMAN_WINDOW_H

#include "base/stop.h"
#include "decomposition/joining/segment.h"
#include "hoshen_kopelman/layout.h"

/* Some of the sites of a slice, as a bit mask repeated over mask_words. */
typedef struct {
  hk_buffer words;
  uint32_t face; /* HK_LOW_FACE or HK_HIGH_FACE of a face of the box; 0 for ghosts */
  int axis;
} hk_mask;

/* The notes that a first pass leaves for the second, to spare it the linking. They lie with the
 * equivalence table. For each slab they hold the number of its nodes and a provisional label for
 * each, as uint32_t. */
typedef struct {
  bool being_taken, in_use; /* by this first pass; by this second */
  uint64_t bytes;           /* written or read so far */
} hk_notes;

/* The open bonds. With bonds, the window's own plane has only the sites that get a node. */
typedef struct {
  hk_buffer planes; /* one for each bond of the layout, with a bit at the site that it leaves */
  size_t plane_words;
  hk_mask all, inner; /* see layout.h */
  uint64_t open;      /* so far */
} hk_bond_planes;

/* The window's part in the boundary union-find of a torus or a segment. */
typedef struct {
  hk_segment whole;         /* a torus's tail is not listed, but united with its head as it comes */
  hk_segment *segment;      /* the pass's, or that */
  hk_buffer boundary_nodes; /* an hk_boundary_node or 0 for each cluster from 1 to `with_nodes` */
  uint32_t with_nodes;
  size_t closed; /* runs of a torus's head that were met again */
} hk_unions;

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
  hk_statistics statistics;
  uint64_t lone_sites;  /* that had no node */
  uint64_t slices_done; /* of the segment */
  uint64_t length;      /* once slices are being repeated, those before; else 0 */

  hk_buffer bits, starts, ranks, onward, straight, values, vertex_bits;
  hk_plane plane; /* over those */
  hk_buffer parent;
  uint32_t carried;      /* the last carried cluster */
  uint32_t window_nodes; /* the last window node */
  uint32_t nodes;        /* the last slab node */
  uint32_t rooted;       /* the last cluster that touches the lattice's first slice, or the head */

  /* Per cluster, from 1 on. */
  hk_buffer new_labels;         /* uint32_t: its number in the next slab */
  hk_buffer sizes;              /* uint64_t */
  hk_buffer faces;              /* uint16_t */
  hk_buffer provisional_labels; /* uint64_t, for the equivalence table */
  hk_buffer label_buffer;
  hk_notes notes;
  hk_bond_planes bonds;
  hk_unions unions;
} hk_window;

/* Returns the word of the plane at which a slice starts. Slice 0 is the window's first. */
static inline size_t hk_window_word(const hk_window *window, uint32_t slice) {
  return window->layout.margin_words + slice * window->layout.slice_words;
}

/* Returns the word of the plane at which a slice of the slab starts. */
static inline size_t hk_slab_word(const hk_window *window, uint32_t slice) {
  return hk_window_word(window, window->layout.window_depth + slice);
}

/* Returns the last node before a slice, counted from the window's first. */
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

/* Moves a chunk on to the next words. */
static inline void hk_chunk_next(const hk_window *window, hk_chunk *chunk) {
  chunk->first += chunk->count;
  chunk->in_mask += chunk->count;
  if (chunk->in_mask == window->mask_words)
    chunk->in_mask = 0;
  const size_t left = HK_MIN(chunk->end - chunk->first, window->mask_words - chunk->in_mask);
  chunk->count = HK_MIN(left, HK_CHUNK_WORDS);
}

/* Returns the first chunk of the slab's slices from `first` up to `end`. */
static inline hk_chunk hk_chunk_between(const hk_window *window, uint32_t first, uint32_t end) {
  hk_chunk chunk = {.first = hk_slab_word(window, first), .end = hk_slab_word(window, end)};
  hk_chunk_next(window, &chunk);
  return chunk;
}

/* Returns the first chunk of a slab of so many slices. */
static inline hk_chunk hk_chunk_first(const hk_window *window, uint32_t slices) {
  return hk_chunk_between(window, 0, slices);
}

/* Returns whether the lattice is a torus. */
static inline bool hk_on_torus(const hk_window *window) {
  return window->engine.lattice.type.boundary == HK_TORUS;
}

/* Returns whether the pass uses the boundary union-find. */
static inline bool hk_has_boundary_nodes(const hk_window *window) {
  return hk_on_torus(window) || window->pass.segment;
}

/* Returns the number of slices in the head: those that the previous segment, or the end of a
 * torus, repeats. */
static inline uint32_t hk_head_slices(const hk_window *window) {
  return window->unions.segment->head_slices;
}

/* Returns how many slices from the slab's start belong to the head, or are the lattice's first.
 * They may be more than the slab has. */
static inline uint32_t hk_opening_slices(const hk_window *window) {
  const uint32_t all = HK_MAX(hk_head_slices(window), 1);
  return all - (uint32_t)HK_MIN(all, window->slices_done);
}

/* Returns the lattice's slices before the slab. They are more than its length while a torus
 * repeats its first slices. */
static inline uint64_t hk_slices_before(const hk_window *window) {
  return window->unions.segment->first + window->slices_done;
}

/* Returns whether bonds are random, and not sites. */
static inline bool hk_has_bonds(const hk_window *window) {
  return window->engine.lattice.type.model == HK_BOND;
}

/* Returns whether the pass keeps the clusters' sizes, and from HK_GOAL_AXES on their faces. */
static inline bool hk_measures(const hk_window *window) {
  return window->goal >= HK_GOAL_CLUSTERS && !window->pass.labels_only;
}

/* Returns a numbered cluster, as far as the pass knows it. */
static inline hk_cluster hk_window_cluster(const hk_window *window, size_t number) {
  const uint32_t start =
      hk_head_slices(window) == 0 && number <= window->rooted ? HK_LOW_FACE(0) : 0;
  return (hk_cluster){
      .size = window->goal >= HK_GOAL_CLUSTERS ? ((const uint64_t *)window->sizes.data)[number] : 0,
      .provisional_label = window->pass.equivalences
                               ? ((const uint64_t *)window->provisional_labels.data)[number]
                               : 0,
      .faces =
          window->goal >= HK_GOAL_AXES ? ((const uint16_t *)window->faces.data)[number] : start};
}

/* Returns the bytes that a window needs for slabs of this depth. */
double hk_window_memory(const hk_engine_request *request, const hk_layout *layout,
                        uint32_t slab_depth);
/* Chooses the slab's depth and allocates a window that has its layout. Release it also after a
 * failure. */
hk_status hk_window_allocate(hk_window *window, const hk_engine_request *request);
/* Frees all that the window holds. */
void hk_window_release(hk_window *window);

/* Puts the occupancy of the next `slices` into the slab of a plane. It comes from `draw`, or from
 * `bits` if that is NULL. */
void hk_window_fill(hk_window *window, const hk_draw *draw, const uint8_t *bits, uint32_t slices,
                    uint64_t *plane);
/* Gives each slice of a plane's slab `widths` ghosts along each axis. */
void hk_window_copy_ghosts(const hk_window *window, const uint32_t *widths, uint32_t slices,
                           uint64_t *plane);
/* Draws the slab's bonds, and leaves in its plane the sites that need a node. */
hk_status hk_window_fill_bonds(hk_window *window, uint32_t slices);
/* Points the rules at the bonds of a chunk. */
void hk_window_aim_bonds(hk_window *window, hk_chunk chunk);
/* Moves the bonds of the slab's last slices into the window. */
void hk_window_slide_bonds(hk_window *window, uint32_t slices);

/* Puts the engine's values into a slab that has its bits, and finds the runs of equal values. */
void hk_window_fill_phases(hk_window *window, uint32_t slices);
/* Adds the slab's runs of equal values to the sizes of their clusters. */
void hk_window_add_phase_sizes(hk_window *window, uint32_t slices);
/* Moves the values of the slab's last slices into the window. */
void hk_window_slide_phases(hk_window *window, uint32_t slices);

/* Returns whether whole-word operations can remove dead ends or lone sites from this lattice
 * before it is linked. */
bool hk_can_prune(const hk_lattice *lattice, hk_goal goal, const hk_layout *layout);
/* Returns whether the pass under way has enough such sites to gain from that. */
bool hk_pruning_pays(const hk_window *window);
/* Empties the sites that need no node. */
void hk_window_prune(hk_window *window, uint32_t slices);
/* Numbers the slab's nodes and unites those that are linked. */
hk_status hk_window_link(hk_window *window, uint32_t slices);
/* Turns each node's parent into the number of its cluster, and gives the count of clusters. */
hk_status hk_window_number(hk_window *window, uint32_t slices, uint32_t *clusters);
/* Lists the chunk's occupied sites of `mask` in the scratch positions, and returns their count. */
size_t hk_window_list(const hk_window *window, const hk_mask *mask, hk_chunk chunk);
/* Unites the numbered clusters across the boundaries of a torus or a segment, and lists the head
 * and the tail. */
hk_status hk_window_unite_ghosts(hk_window *window, uint32_t slices, uint32_t clusters);
/* Hands the clusters that end in this slab and have a boundary node over to the boundary
 * union-find. */
hk_status hk_window_retire_boundary_nodes(hk_window *window);
/* Sends the slab's labels to the equivalence table's sink. A node's label is
 * labels[parent[node]]. */
hk_status hk_window_write_labels(hk_window *window, uint32_t slices, const uint64_t *labels);
/* Returns whether a slab with so many `nodes` has few enough runs for hk_window_write_runs. */
bool hk_writes_by_runs(const hk_window *window, uint32_t slices, uint32_t nodes);
/* Does what hk_window_write_labels does from the caller's bits alone, for a slab whose nodes count
 * from 1. */
hk_status hk_window_write_runs(hk_window *window, const uint8_t *bits, uint32_t slices,
                               const uint64_t *labels);
/* Moves the window on. Clusters that no longer touch it are counted and their numbers reused, so
 * memory does not grow with the length. */
hk_status hk_window_advance(hk_window *window, uint32_t slices, uint32_t clusters);
/* Counts the clusters that are left at the lattice's end. */
hk_status hk_window_close(hk_window *window);

/* Decides, at the start of a pass, whether it takes notes or uses them. */
void hk_notes_begin(hk_window *window);
/* Notes the provisional labels of a slab that has been numbered. */
hk_status hk_notes_take(hk_window *window, uint32_t slices);
/* Writes a slab's labels from the notes, in place of all other steps. */
hk_status hk_notes_write_labels(hk_window *window, const uint8_t *bits, uint32_t slices);

#endif
