/* What every kernel is given, and how sites are found in it.
 *
 * A row is padded to whole *words* of 32 sites, and one thread works on one word. Each lattice of a
 * batch has a window, the last slices seen, followed by the slab. A *node* is a run of occupied
 * sites within a word or, where the neighbourhood does not link those, one site. The k-th node of a
 * word has the *cell* number (word << cell_bits) + k, so cells rise in row-major order. They are
 * stored the other way round, by k and then by word, so that a warp's accesses coalesce.
 *
 * A cylinder of sites wraps its links. A torus, and a cylinder of bonds, have ghosts instead: see
 * lattice/seams.h. With bonds, every site is a node. */
#ifndef HK_SLAB_CUH
#define HK_SLAB_CUH

#include <cuda_runtime.h>

#include "gpu.h"

/* Within one lattice's window and slab; and within a whole lattice. */
typedef uint32_t hk_cell;
typedef uint64_t hk_site;
/* The type that CUDA's 64-bit atomics take. */
typedef unsigned long long hk_wide;

#define HK_NO_CELL 0xffffffffU
#define HK_DEVICE static __device__ __forceinline__
/* Four blocks a processor allow 64 registers a thread. Left to itself, ptxas spills to fit eight.
 */
#define HK_KERNEL __global__ void __launch_bounds__(HK_BLOCK_THREADS, 4)

/* Every lattice has six axes here: slices, four that may have a side of 1, and a row's words. */
enum { HK_AXES = 6, HK_WORD_AXIS = 5, HK_BLOCK_THREADS = 256 };

typedef struct {
  int8_t step[HK_WORD_AXIS];
  uint8_t reach;  /* the longest of `steps` */
  uint16_t steps; /* as in hk_row_links */
} hk_device_links;

typedef struct {
  int16_t step[HK_AXES]; /* the last in sites */
  uint16_t number;
  hk_cell back; /* from its far end; a row's cells follow each other as its sites do */
} hk_device_bond;

typedef struct {
  hk_wide occupied, clusters, largest, squares_low, squares_high;
  hk_wide spanning[HK_MAX_DIM];
  hk_wide open_bonds;
} hk_device_tally;

/* Among a cluster's faces: it is a piece with a knot, which the host tallies. */
#define HK_KNOTTED 0x80000000U

/* What the host is told about a cell. */
typedef enum {
  HK_TIE,        /* `cell` has a ghost of a site of `other`, along `axis` */
  HK_MERGE,      /* `cell` has gone under `other` */
  HK_OPEN_FACE,  /* `cell` has this `other` place in the first slices */
  HK_CLOSE_FACE, /* `cell` has the ghost of that place */
  HK_PIECE,      /* a knotted root, whose heir is `other` */
  HK_LARGE       /* a finished cluster too large for `small_sizes` */
} hk_event_kind;

typedef struct {
  uint16_t kind, axis;
  uint32_t lattice;
  hk_cell cell, other;
  hk_wide size, name; /* of a root */
} hk_event;

/* The most for one word. */
enum { HK_WORD_EVENTS = 128 };

typedef struct {
  /* The same for a whole pass. */
  uint32_t extent[HK_AXES]; /* extent[0] is this slab's depth */
  uint32_t stride[HK_AXES]; /* in words */
  uint32_t tile[HK_AXES];
  uint32_t low_face[HK_AXES]; /* HK_LOW_FACE of the lattice's axis, or 0 if it is not wanted */
  uint32_t row_sites, window_words, lattice_words, cell_bits, link_count;
  hk_goal goal;
  bool runs, wraps, ghosts;
  const hk_device_links *links;
  const hk_device_bond *bonds;
  uint32_t bond_count;
  /* Without ghosts: the lattice's, once that is known; and from axis 1 on, the last in sites. */
  uint64_t length, slice_sites;
  uint32_t side[HK_AXES];
  uint32_t dim, overlap;

  /* By lattice. */
  const hk_draw *draws; /* NULL if the sites are in `uploaded` */
  hk_device_tally *tallies;
  uint32_t *reached; /* the last slab that a cluster from the first slice enters */
  uint32_t *bits;    /* and by word */

  /* By lattice and cell. Between slabs, a carried cluster is held by its first cell in the window;
   * its other cells point there, and have no size and no faces. */
  hk_cell *parent;
  hk_cell *heir; /* of a root: its first cell in the next window */
  uint32_t *faces;
  hk_wide *sizes, *names;

  /* For all lattices together. */
  hk_wide *small_sizes; /* NULL, or as in hk_census */
  hk_event *events;
  hk_wide *event_count; /* may pass the room; those events are lost */
  uint32_t event_room;

  /* For one lattice. */
  const uint32_t *uploaded;
  hk_wide *exchange; /* merged names, newborn names or labels, to or from the host */
  uint32_t *counts;  /* of merges; or of births, by thread */
  bool records_merges;
  uint32_t label_bytes;

  /* This slab and this launch. */
  uint32_t number;
  hk_site first_site;
  uint64_t first_slice;
  bool repeating;
  bool closing; /* after the last slab: there is only the window, and nothing is carried on */
  uint32_t blocks_a_lattice;
  uint64_t first, count; /* the words, or for painting the sites, to work on */
} hk_slab;

/* A union-find forest in global or shared memory, with parent <= child. */
typedef struct {
  hk_cell *parent;
  uint32_t cell_bits, words;
} hk_forest;

HK_DEVICE uint32_t hk_slot(hk_forest forest, hk_cell cell) {
  return (cell & ((1U << forest.cell_bits) - 1)) * forest.words + (cell >> forest.cell_bits);
}

/* One lattice of the batch. */
typedef struct {
  uint32_t lattice;
  bool active; /* the same for a whole block */
  uint32_t *bits;
  hk_forest forest;
  size_t base; /* of its cells in the other arrays */
} hk_view;

HK_DEVICE hk_view hk_view_of_block(const hk_slab *slab) {
  hk_view view;
  view.lattice = blockIdx.x / slab->blocks_a_lattice;
  view.active = slab->goal != HK_GOAL_SPANNING || slab->first_slice < slab->overlap ||
                *(const volatile uint32_t *)&slab->reached[view.lattice] >= slab->number;
  view.bits = slab->bits + (size_t)view.lattice * slab->lattice_words;
  view.base = (size_t)view.lattice * slab->lattice_words << slab->cell_bits;
  view.forest.parent = slab->parent + view.base;
  view.forest.cell_bits = slab->cell_bits;
  view.forest.words = slab->lattice_words;
  return view;
}

HK_DEVICE size_t hk_index(const hk_view *view, hk_cell cell) {
  return view->base + hk_slot(view->forest, cell);
}

/* The launch's words, shared among the blocks of a lattice. */
#define HK_EACH_WORD(word, slab)                                                                   \
  for (uint32_t word = (uint32_t)(slab).first +                                                    \
                       blockIdx.x % (slab).blocks_a_lattice * blockDim.x + threadIdx.x;            \
       (word) < (slab).first + (slab).count; (word) += (slab).blocks_a_lattice * blockDim.x)

HK_DEVICE uint32_t hk_node_starts(const hk_slab *slab, uint32_t bits) {
  return slab->runs ? bits & ~(bits << 1) : bits;
}

HK_DEVICE uint32_t hk_node_count(const hk_slab *slab, uint32_t bits) {
  return (uint32_t)__popc(hk_node_starts(slab, bits));
}

/* The cell of the node that holds the one site in `site_bit`. */
HK_DEVICE hk_cell hk_cell_at(const hk_slab *slab, uint32_t word, uint32_t bits, uint32_t site_bit) {
  return (word << slab->cell_bits) + hk_node_count(slab, bits & (2 * site_bit - 1)) - 1;
}

/* The bits below `count`, which may be anything. */
HK_DEVICE uint32_t hk_low_bits(int count) {
  return count <= 0 ? 0 : 0xffffffffU >> (32 - HK_MIN(count, 32));
}

/* Fill the slab with occupancy, from cuRAND's Philox or the host's bits; the second also serves
 * ghosts and bonds. */
__global__ void hk_fill(hk_slab slab);
__global__ void hk_fill_box(hk_slab slab);
/* Unites nodes within each tile in shared memory, a block a tile. */
__global__ void hk_unite_tiles(hk_slab slab);
/* Unite the links that leave a tile: within the slab, and to the window. */
__global__ void hk_unite_faces(hk_slab slab);
__global__ void hk_stitch(hk_slab slab);
/* Draws the bonds that arrive in the slab, and unites the ends of those that are open. */
__global__ void hk_unite_bonds(hk_slab slab);
/* Unites ghosts with their originals, where no winding along the sides counts. */
__global__ void hk_unite_ghosts(hk_slab slab);
/* Points every node at its root, and gathers there the cluster's size, faces and heir. */
__global__ void hk_flatten(hk_slab slab);
/* List the events of a flat forest: those that make and join knots, then the roots. Either may be
 * launched again over the same words. */
__global__ void hk_list_ties(hk_slab slab);
__global__ void hk_list_roots(hk_slab slab);
/* Count, then name, the roots within the slab, in order. */
__global__ void hk_count_births(hk_slab slab);
__global__ void hk_name_births(hk_slab slab);
__global__ void hk_paint(hk_slab slab);
/* Tallies the clusters that end here, and hands the others to their heirs. */
__global__ void hk_retire(hk_slab slab);
/* Moves the slab's last slices into the window. */
__global__ void hk_slide(hk_slab slab);

static inline size_t hk_tile_shared_bytes(const hk_slab *slab, uint32_t threads) {
  return (((size_t)1 << slab->cell_bits) + 2) * threads * sizeof(uint32_t);
}

#endif
