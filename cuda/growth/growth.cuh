/* Invasion percolation from one site, on the GPU, with the speculation of
 * labelling/growth_engine.h.
 *
 * A cluster has only a few sites to spread from at a time, so a block is one warp, and grows up to
 * four clusters side by side. Each cluster has three *stores* in global memory: a hash table of the
 * sites tested, a stack of the *frontier* sites, which are taken but not yet spread from, and a
 * binary heap of its perimeter. */
#ifndef HK_CUDA_GROWTH_GROWTH_CUH
#define HK_CUDA_GROWTH_GROWTH_CUH

#include "device/kernel.cuh"

enum { HK_WARP = 32, HK_WARP_CLUSTERS = 4 };
enum { HK_TABLE_STORE, HK_FRONTIER_STORE, HK_HEAP_STORE, HK_GROWTH_STORES };
/* An outcome is 0 while the cluster grows. Bit k is for a full store k. */
enum {
  HK_GROWN = 1 << HK_GROWTH_STORES,
  HK_GUESSED_WRONG = 2 << HK_GROWTH_STORES,
  HK_NOWHERE_TO_GROW = 4 << HK_GROWTH_STORES,
  HK_IDLE = 8 << HK_GROWTH_STORES
};

/* How the hash table holds sites. */
typedef enum {
  HK_IN_TILES, /* as bits in tiles of 64, for sites on the hypercubic lattice */
  HK_BY_KEYS,  /* one in each slot, for sites on any lattice */
  HK_BY_BONDS  /* for bonds: each site reached, with its place in the order of arrival */
} hk_growth_kind;

/* A slot of the hash table. It is free while its key is 0. */
typedef struct {
  hk_wide key, held;
} hk_table_slot;

/* A site or a bond of the perimeter. A bond's direction is twice its number, plus one if it was met
 * from its far end. */
typedef struct alignas(16) {
  uint64_t site;
  uint32_t direction, value;
} hk_heap_entry;

/* A *probe* is one look into the hash table from a site: at a neighbour, or at a tile. */
typedef struct alignas(16) {
  uint64_t step;
  uint64_t detail; /* the neighbours within the tile, or the bond's direction */
} hk_growth_probe;

/* A cluster's state, which is kept from launch to launch. */
typedef struct {
  uint64_t subsequence, start;
  uint64_t taken, tested;
  uint64_t review; /* the mass at which the accept cutoff is set anew */
  uint32_t accept_cutoff, highest_kept;
  uint32_t held[HK_GROWTH_STORES];
  uint32_t counted_frontier, heaped; /* the entries that `taken` has, and that are in heap order */
  uint32_t newly_tested;             /* in the last round */
  uint32_t spreading;                /* the sites of this round, which lie just past the frontier */
  uint32_t log2_mass;                /* the next at which it is measured */
  uint32_t caution, outcome;
} hk_cluster_state;

/* The gaps of the speculation in units of 2^-16, by the binary logarithm of their argument. */
typedef struct {
  uint32_t accept[HK_MASSES], discard[HK_MASSES];
} hk_gap_table;
enum { HK_GAP_BITS = 16, HK_MOST_CAUTION = 12 }; /* with that caution nothing is guessed */

enum { HK_TILE_BLOCKS = 16, HK_MOST_FINDS = 512, HK_MOST_DRAWS = 1280 };

typedef struct {
  /* A site's probes depend on its *class*, which is its place in its tile or its vertex:
   * (site & class_mask) * class_factor >> class_shift. */
  uint64_t class_mask, class_factor;
  uint32_t class_shift;
  const uint32_t *first_probes; /* for each class and one more */
  const hk_growth_probe *probes;
  uint32_t most_probes, probes_inverse; /* of a class; and 2^32 over that, rounded up */
  uint64_t tile_mask;                   /* from a site to its tile */
  const uint64_t *tile_blocks; /* from a tile's first block of the field to each, by hk_block_bit */
  uint64_t tops;               /* the highest bit of each coordinate; 0 on a net */
  uint64_t key_mark;           /* is set in the table's keys, so that none is 0 */
  uint32_t block_shift;        /* from a site to its block of the field */

  uint64_t seed;
  uint32_t last;                  /* log2 of the final mass */
  uint32_t value_mask;            /* all ones, but for checks */
  uint64_t all_taken, all_tested; /* by earlier clusters, for a guess of the threshold */
  const hk_gap_table *gaps;
  uint32_t rounds;                      /* in one launch */
  uint32_t side_by_side, quota;         /* clusters in a block, and the sites of each in a round */
  uint32_t most_held[HK_GROWTH_STORES]; /* that leave room for a round */

  /* By cluster. */
  hk_cluster_state *states;
  hk_tested_counts *counts;
  uint32_t room[HK_GROWTH_STORES];
  hk_table_slot *tables;
  uint64_t *frontiers;
  hk_heap_entry *heaps;
} hk_growth;

/* A site of this round. */
typedef struct {
  uint64_t site;
  uint32_t first_probe, probes; /* with tiles, the first is less its place among the probers */
  uint32_t cluster, arrival;
} hk_round_site;

/* The sites that a probe has added to a tile. */
typedef struct {
  uint64_t first_block, fresh;
  uint32_t cluster;
} hk_find;

/* A block's shared memory. A launch asks only for the finds that a round can make. */
typedef struct {
  hk_cluster_state states[HK_WARP_CLUSTERS];
  uint32_t growing, site_count, probe_count, find_count, draw_count;
  hk_round_site sites[HK_WARP];
  uint8_t probers[HK_MOST_FINDS]; /* with tiles: the index of the site of each probe */
  uint16_t draws[HK_MOST_DRAWS];  /* 32 times the index of a find, plus a block's hk_block_bit */
  hk_find finds[HK_MOST_FINDS];
} hk_growth_memory;

/* Returns the bit that stands for one of a tile's blocks in a word of 32 bits. */
static inline uint32_t hk_block_bit(uint32_t block) {
  return 4 * (block % 8) + block / 8;
}

/* These go on with each block's clusters for some rounds, or until all have an outcome. There is
 * one for each hk_growth_kind. */
__global__ void hk_grow_in_tiles(hk_growth growth);
__global__ void hk_grow_by_keys(hk_growth growth);
__global__ void hk_grow_by_bonds(hk_growth growth);

/* A lattice as the kernels need it, on the host. Zero-initialise it. */
typedef struct {
  hk_growth_kind kind;
  uint32_t degree;      /* the most neighbours of a site */
  uint32_t most_blocks; /* of the field that hold them, with tiles */
  hk_buffer first_probes, probes;
  uint64_t tile_blocks[HK_WARP];
  hk_net *net; /* NULL, or held for the first site of each cluster */
} hk_growth_tables;

/* Describes a lattice in `growth`, and fills the tables for the host to upload. */
hk_status hk_tabulate_growth(const hk_lattice_type *type, hk_growth *growth,
                             hk_growth_tables *tables);
/* Returns the site at which a cluster starts. */
uint64_t hk_first_site(const hk_lattice_type *type, const hk_growth_tables *tables,
                       const hk_draw *draw);
/* Frees the tables. */
void hk_growth_tables_free(hk_growth_tables *tables);

#endif
