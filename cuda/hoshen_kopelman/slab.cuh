/* The kernels of the CUDA labelling engine, a block-wise union-find in a sliding window, and the
 * one parameter that each is given.
 *
 * A row is padded to whole *words* of 32 sites, and one thread works on one word. Each lattice of a
 * batch has a window, the last slices seen, followed by the slab. A *node* is a run of occupied
 * sites within a word or, where the neighbourhood does not link those, one site. The k-th node of a
 * word has the *cell* number (word << cell_bits) + k, so cells rise in row-major order. They are
 * stored the other way round, by k and then by word, so that a warp's accesses coalesce.
 *
 * Sides that wrap have ghosts: see labelling/boundary_forest.h. With bonds, every site is a node.
 */
#ifndef HK_CUDA_HOSHEN_KOPELMAN_SLAB_CUH
#define HK_CUDA_HOSHEN_KOPELMAN_SLAB_CUH

#include "device/kernel.cuh"

/* Within one lattice's window and slab. */
typedef uint32_t hk_cell;
#define HK_NO_CELL 0xffffffffU

/* Every lattice has six axes here: slices, four that may have a side of 1, and a row's words. */
enum { HK_AXES = HK_MAX_DIM, HK_WORD_AXIS = HK_AXES - 1 };

/* An earlier word that a word may have links to. */
typedef struct {
  hk_room needs;
  uint32_t in_slab, in_tile; /* the words to add, modulo 2^32 */
  /* Its site 31 - i is linked to the own sites hk_shifted(steps_back, shift - i). */
  uint32_t steps_back, shift;
} hk_neighbour;

/* The neighbours up to `end`. For bit i of `steps`, their sites hk_shifted(own, shift + i + 1) are
 * linked. */
typedef struct {
  uint32_t steps, shift, end;
} hk_link_group;

typedef struct {
  int16_t step[HK_AXES]; /* the last in sites */
  uint16_t number;
  hk_cell back; /* from its far end; a row's cells follow each other as its sites do */
} hk_device_bond;

typedef struct {
  hk_wide occupied, clusters, largest, squares_low, squares_high;
  hk_wide spanning[HK_MAX_DIM], spanning_sites[HK_MAX_DIM];
  hk_wide open_bonds;
} hk_device_statistics;

/* Among a cluster's faces: it is a piece with a boundary node, which the host counts. */
#define HK_ON_BOUNDARY 0x80000000U

/* What the host is told about a cell. */
typedef enum {
  HK_UNION,      /* `cell` has a ghost of a site of `other`, along `axis` */
  HK_MERGE,      /* `cell` has gone under `other` */
  HK_OPEN_FACE,  /* `cell` has the run that starts at the position `other` in the head */
  HK_CLOSE_FACE, /* the same in the tail */
  HK_PIECE,      /* a root with a boundary node, whose survivor is `other` */
  HK_FINISHED    /* a cluster that has `told_size` and `told_faces` */
} hk_event_kind;

typedef struct {
  uint16_t kind, axis; /* for a piece or a finished cluster, its faces in place of an axis */
  uint32_t lattice;
  hk_cell cell, other;
  hk_wide size, provisional_label; /* of a root */
} hk_gpu_event;

/* The most for one word. */
enum { HK_WORD_EVENTS = 128 };

typedef struct {
  /* The same for a whole pass. */
  uint32_t extent[HK_AXES]; /* extent[0] is this slab's depth */
  uint32_t stride[HK_AXES]; /* in words */
  uint32_t tile[HK_AXES], tiles[HK_AXES];
  uint32_t tile_inverse[HK_AXES]; /* 2^16 / tile, rounded up */
  uint32_t low_face[HK_AXES];     /* HK_LOW_FACE of the lattice's axis, or 0 if it is not wanted */
  uint32_t row_sites, window_words, lattice_words, cell_bits;
  uint32_t runs; /* all ones if a run is one node, else 0 */
  hk_goal goal;
  bool ghosts, boundary_nodes;
  bool sides_wind; /* their ghosts are then united on the host, with winding numbers */
  const hk_link_group *groups;
  const hk_neighbour *neighbours;
  const hk_device_bond *bonds;
  uint32_t group_count, bond_count;
  /* Without ghosts: the lattice's, once that is known; and from axis 1 on, the last in sites. */
  uint64_t length, slice_sites;
  uint32_t side[HK_AXES];
  uint32_t dim, head_slices;
  uint32_t origin; /* the segment's first slice; `length` and `first_slice` count from there */

  /* By lattice. */
  const hk_draw *draws; /* NULL if the sites are in `uploaded` */
  hk_device_statistics *all_statistics;
  uint32_t *reached; /* the last slab that a cluster from the first slice enters */

  /* By lattice and word. The *heads* are the nodes, a bit each, that hk_flatten visits; unless
   * the word is carried, it leaves those that are roots. Any other node of the slab needs no more
   * than its parent, or is a root that no statistic counts. */
  uint32_t *bits, *heads;

  /* By lattice and cell. Between slabs, a carried cluster is held by its first cell in the window;
   * its other cells point there, and have no size and no faces. */
  hk_cell *parent;
  hk_cell *survivor; /* of a root: its first cell in the next window */
  uint32_t *faces;
  hk_wide *sizes, *provisional_labels;

  /* For all lattices together. */
  hk_wide *small_sizes; /* NULL, or as in hk_histogram */
  hk_wide told_size;
  uint32_t told_faces;
  hk_gpu_event *events;
  hk_wide *event_count; /* may pass the room; those events are lost */
  uint32_t event_room;

  /* For one lattice. */
  const uint32_t *uploaded;
  hk_wide *exchange; /* merged, new or canonical labels, to or from the host */
  uint32_t *counts;  /* of merges; or of new clusters, by thread */
  bool records_merges;
  uint32_t label_bytes;

  /* This slab and this launch. */
  uint32_t number;
  hk_site first_site;
  uint64_t first_slice;
  bool repeating;
  bool closing; /* after the last slab: there is only the window, and nothing is carried on */
  uint32_t blocks_a_lattice;
  uint64_t first, count; /* the words, or for hk_write_labels the sites, to work on */
} hk_slab;

/* Fills the slab with occupancy, from cuRAND's Philox or from the host's bits. */
__global__ void hk_fill(hk_slab slab);
/* Fills the slab as hk_fill does, for a lattice with ghosts or with bonds. */
__global__ void hk_fill_box(hk_slab slab);
/* Unites nodes within each tile in shared memory, a block a tile. */
__global__ void hk_unite_tiles(hk_slab slab);
/* Unites the links that leave a tile: for another, or for the window. */
__global__ void hk_stitch(hk_slab slab);
/* Draws the bonds that arrive in the slab, and unites the ends of those that are open. */
__global__ void hk_unite_bonds(hk_slab slab);
/* Unites ghosts with their originals, where no winding along the sides counts. */
__global__ void hk_unite_ghosts(hk_slab slab);
/* Points every head at its root, and gathers there the cluster's size, faces and survivor. */
__global__ void hk_flatten(hk_slab slab);
/* Lists the events of a flat forest that make and join boundary nodes. It may be launched again
 * over the same words. */
__global__ void hk_list_unions(hk_slab slab);
/* Lists the roots of a flat forest that the host must know of. It may be launched again over the
 * same words. */
__global__ void hk_list_roots(hk_slab slab);
/* Counts, for each thread, the roots that lie within the slab. */
__global__ void hk_count_new_clusters(hk_slab slab);
/* Gives those roots their labels, in row-major order. */
__global__ void hk_label_new_clusters(hk_slab slab);
/* Writes the label of each site in the launch's range to `exchange`. */
__global__ void hk_write_labels(hk_slab slab);
/* Counts the clusters that end in this slab, and hands each other cluster to its survivor. */
__global__ void hk_retire(hk_slab slab);
/* Moves the slab's last slices into the window. */
__global__ void hk_slide(hk_slab slab);

enum { HK_LISTED_LINKS = 1024 };

/* The shared memory of a block that works on a tile. In hk_unite_tiles the cells follow. */
typedef struct {
  /* By thread: its word's bits; and its word's number in hk_stitch, or in hk_unite_tiles what turns
   * its cells there into the slab's. */
  uint32_t bits[HK_BLOCK_THREADS], to_slab[HK_BLOCK_THREADS];
  uint32_t links[HK_LISTED_LINKS], link_count;
} hk_tile_memory;

/* The bytes of a word's cells there, with one to spare so that a warp uses all banks. */
#define HK_TILE_STRIDE(slab) ((4U << (slab)->cell_bits) + 4)

/* Above threshold, most pieces add to a root in the first slices. A block of hk_flatten sums for a
 * few of those in shared memory. */
enum { HK_OLD_ROOTS = 32 };

typedef struct {
  hk_wide size;
  hk_cell root;
} hk_old_root;

#endif
