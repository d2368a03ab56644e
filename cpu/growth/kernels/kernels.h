/* What the kernels of growth work on. The *frontier* is the sites that are taken, but whose
 * neighbours are not tested yet. A kernel spreads from one batch of them.
 *
 * The sites tested so far are bits in *tiles* of 256. A site's neighbours in one tile are a
 * *stencil mask*, so testing them all takes a few operations on whole tiles. A tile is found
 * through a *tile directory*, a table of 64 neighbouring tiles, and that through a hash table. Both
 * are numbered as they are first met, so what is new in the lattice is near in memory.
 *
 * Several clusters share the frontier and the tiles. A site carries the number of its cluster in
 * the top bits, above its coordinates. */
#ifndef HK_GROWTH_KERNELS_KERNELS_H
#define HK_GROWTH_KERNELS_KERNELS_H

#include <stddef.h>
#include <string.h>

#include "growth/kernels/net.h"

enum {
  HK_SIDE_BY_SIDE = 8, /* the most clusters */
  HK_TILE_BITS = 8,
  HK_TILE_SITES = 1 << HK_TILE_BITS,
  HK_TILE_WORDS = HK_TILE_SITES / 32,
  HK_WORD_BLOCKS = 32 / HK_BLOCK_SITES,
  HK_DIRECTORY_BITS = 6,
  HK_DIRECTORY_TILES = 1 << HK_DIRECTORY_BITS,
  /* The most in one batch. One site of any neighbourhood fits. */
  HK_BATCH_STENCIL_MASKS = 768,
  HK_BATCH_NEIGHBOURS = 8192,
  HK_BATCH_SLACK = 64
};

/* One bit for each site of a tile, in row-major order. */
typedef struct {
  uint32_t words[HK_TILE_WORDS];
} hk_bit_tile;

/* Picks a few bits of each coordinate of a site. The multiplication moves them to the top of a
 * word, side by side. */
typedef struct {
  uint64_t mask, factor;
} hk_bit_gather;

/* These are macros, as they serve single sites and vectors of them. */
#define HK_GATHER(gather, site, bits) (((site) & (gather).mask) * (gather).factor >> (64 - (bits)))
#define HK_HOME_SLOT(directory, shift)                                                             \
  (((directory) ^ (directory) >> 29) * 0x9e3779b97f4a7c15U >> (shift))
/* Adds all coordinates at once, and lets no carry into the next. `tops` has the highest bit of
 * each. */
#define HK_MOVED(site, step, tops)                                                                 \
  ((((site) & ~(tops)) + ((step) & ~(tops))) ^ (((site) ^ (step)) & (tops)))

/* The tiles of a lattice, and its stencil masks. A tile and a tile directory are each named by
 * their first site. */
typedef struct {
  uint64_t tile_mask;      /* from any site to its tile, without its cluster */
  uint64_t directory_mask; /* from any site to its tile directory, with its cluster */
  uint32_t cluster_shift;  /* the lowest bit of a cluster's number in a site */
  hk_bit_gather in_tile, in_directory;
  /* What leads from a tile's first block of the field to the first block of each of its words, in
   * two halves; and from there to each block of the word, the last first. */
  uint32_t word_low[HK_TILE_WORDS], word_high[HK_TILE_WORDS], blocks[HK_WORD_BLOCKS];

  /* The site with number k in its tile has the stencil masks from first[k] to first[k + 1]. */
  uint32_t first[HK_TILE_SITES + 1];
  uint32_t batch_sites; /* so many sites surely fit one batch */
  uint64_t *steps;      /* to each stencil mask's tile; carries fall outside tile_mask */
  hk_bit_tile *bits;
} hk_stencil_masks;

/* The bonds of a site, by their direction (see hk_candidate). For sites it is all zero. */
typedef struct {
  uint32_t z;
  uint64_t tops; /* for HK_MOVED */
  /* The steps to the neighbour, and to the site whose value the bond has; and what the bond adds to
   * the seed. */
  uint64_t *to_neighbour, *to_owner, *to_seed;
  uint16_t *masks; /* for each site of a tile: which of its stencil masks has the neighbour */
} hk_bond_table;

/* Returns the site that taking a candidate of the perimeter reaches. */
static inline uint64_t hk_far_end(const hk_bond_table *bonds, hk_candidate taken) {
  return bonds->z == 0 || taken.direction % 2
             ? taken.site
             : HK_MOVED(taken.site, bonds->to_neighbour[taken.direction], bonds->tops);
}

/* A free slot has a tile directory of all ones, and a start of 0. */
typedef struct {
  uint64_t directory;
  uint64_t start; /* of its table */
} hk_directory_slot;

/* The sites tested; or for bonds, the sites reached. No tile or tile directory has the number 0.
 * Before a batch, HK_BATCH_STENCIL_MASKS more of each must have room, and be empty. */
typedef struct {
  hk_directory_slot *slots; /* a hash table */
  unsigned slot_shift;      /* 64 less the bits of its size */
  uint32_t *tables;         /* the numbers of each tile directory's tiles */
  hk_bit_tile *tiles;
  uint32_t directory_count, tile_count;
} hk_tested_set;

/* Returns the start of a tile directory's table, from its home slot. It adds one that is new. */
static inline uint64_t hk_find_directory(hk_tested_set *set, hk_directory_slot *slot,
                                         uint64_t directory) {
  while (slot->start != 0 && slot->directory != directory)
    slot = slot == set->slots ? slot + (SIZE_MAX >> set->slot_shift) : slot - 1;
  if (slot->start == 0)
    *slot = (hk_directory_slot){directory, (uint64_t)set->directory_count++ * HK_DIRECTORY_TILES};
  return slot->start;
}

/* A word of four bits from here up says which sites of a block of the field are wanted. */
enum { HK_WANTED_SHIFT = 28 };

/* The lists of one batch, in the order in which they are filled. */
#define HK_LIST(type, name, count) _Alignas(64) type name[(count) + HK_BATCH_SLACK]
typedef struct {
  /* For each stencil mask: its tile, that tile's directory, the directory's slot, the tile's
   * number, the mask's number, and the sites that it adds. */
  HK_LIST(uint64_t, tiles, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint64_t, directories, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint64_t, homes, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint64_t, entries, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint32_t, kinds, HK_BATCH_STENCIL_MASKS);
  HK_LIST(hk_bit_tile, fresh, HK_BATCH_STENCIL_MASKS);
  union {
    struct {
      /* For each word of `fresh` with sites left to list: those sites, and its first block. */
      HK_LIST(uint32_t, rest, HK_BATCH_NEIGHBOURS);
      HK_LIST(uint32_t, rest_low, HK_BATCH_NEIGHBOURS);
      HK_LIST(uint32_t, rest_high, HK_BATCH_NEIGHBOURS);
      /* For each block to draw: its number, its wanted sites, and its values. */
      HK_LIST(uint32_t, block_low, HK_BATCH_NEIGHBOURS);
      HK_LIST(uint32_t, block_high, HK_BATCH_NEIGHBOURS);
      HK_LIST(uint32_t, wanted, HK_BATCH_NEIGHBOURS);
      _Alignas(64) uint32_t values[HK_BLOCK_SITES][HK_BATCH_NEIGHBOURS + HK_BATCH_SLACK];
    };
    struct {
      /* For each site that a batch of bonds reaches: the site, and its first stencil mask. */
      HK_LIST(uint64_t, reached, HK_BATCH_STENCIL_MASKS);
      HK_LIST(uint32_t, first_masks, HK_BATCH_STENCIL_MASKS);
      /* For each of their bonds: the site whose value it has, its seed, and its value. */
      HK_LIST(uint64_t, owners, HK_BATCH_NEIGHBOURS);
      HK_LIST(uint64_t, seeds, HK_BATCH_NEIGHBOURS);
      HK_LIST(uint64_t, bond_values, HK_BATCH_NEIGHBOURS);
    };
  };
  HK_LIST(uint32_t, hits, HK_BATCH_NEIGHBOURS); /* the blocks or bonds with a value to keep */
} hk_flood_scratch;

/* A site or a bond for the perimeter. */
typedef struct {
  uint64_t site;
  uint32_t direction, value;
} hk_deferred;

/* The state of the clusters that grow side by side. It must be aligned to 64 bytes. */
typedef struct {
  hk_stencil_masks stencil_masks;
  hk_bond_table bonds;
  hk_tested_set set;
  hk_draw draw;                       /* of cluster 0; each further one has the next sample */
  uint32_t keys[HK_PHILOX_ROUNDS][2]; /* of each round */
  uint32_t highest_kept;              /* no cluster keeps a higher value */

  /* For each cluster. It has `taken` less `spread` sites on the frontier. */
  uint64_t accept_cutoff[HK_SIDE_BY_SIDE], discard_cutoff[HK_SIDE_BY_SIDE];
  uint64_t taken[HK_SIDE_BY_SIDE], spread[HK_SIDE_BY_SIDE], tested[HK_SIDE_BY_SIDE];
  /* More sites tested, which vectors have counted in bytes: by half of the clusters, by the word of
   * the vector, and by cluster. `vectors_counted` says how full the bytes may be. */
  _Alignas(64) uint8_t small_counts[2][16][HK_SIDE_BY_SIDE / 2];
  uint32_t vectors_counted;

  uint64_t *frontier; /* a stack, with room for a batch more */
  size_t frontier_count;
  /* What the last batch found from the accept cutoff up to the highest value kept. */
  size_t deferred_count;
  hk_deferred deferred[HK_BATCH_NEIGHBOURS + 1];

  hk_flood_scratch scratch;
} hk_flood;

/* Returns the number of the cluster that a site belongs to. */
static inline uint32_t hk_cluster_of(const hk_flood *flood, uint64_t site) {
  return (uint32_t)(site >> flood->stencil_masks.cluster_shift);
}

/* Moves the small counts into `tested`, which is exact only after that. */
static inline void hk_settle_counts(hk_flood *flood) {
  for (size_t half = 0; flood->vectors_counted > 0 && half < 2; half++) {
    uint64_t even = 0, odd = 0, pairs[8];
    memcpy(pairs, flood->small_counts[half], sizeof pairs);
    memset(flood->small_counts[half], 0, sizeof pairs);
    for (size_t i = 0; i < HK_COUNT(pairs); i++) {
      even += pairs[i] & 0x00ff00ff00ff00ffU;
      odd += pairs[i] >> 8 & 0x00ff00ff00ff00ffU;
    }
    for (size_t i = 0; i < HK_SIDE_BY_SIDE / 2; i++) {
      const uint64_t sums = i % 2 ? odd : even;
      flood->tested[half * HK_SIDE_BY_SIDE / 2 + i] +=
          (uint16_t)((sums + (sums >> 32)) >> i / 2 * 16);
    }
  }
  flood->vectors_counted = 0;
}

/* Sets the field that the clusters draw from, and drops the small counts. */
static inline void hk_flood_turn_to(hk_flood *flood, hk_draw draw) {
  hk_settle_counts(flood);
  flood->draw = draw;
  for (uint32_t round = 0; round < HK_PHILOX_ROUNDS; round++) {
    flood->keys[round][0] = (uint32_t)draw.seed + round * HK_PHILOX_W0;
    flood->keys[round][1] = (uint32_t)(draw.seed >> 32) + round * HK_PHILOX_W1;
  }
}

/* The kernels of one instruction set. The frontier must not be empty. */
typedef struct {
  /* Tests the neighbours of a batch of frontier sites. It takes those below their cluster's accept
   * cutoff, and lists the others that may be kept as deferred. */
  void (*spread_by_sites)(hk_flood *flood);
  /* Reaches a batch of frontier sites, which are the far ends of bonds taken, and does the same
   * with their bonds. */
  void (*spread_by_bonds)(hk_flood *flood);

  /* On a net there is only cluster 0. These kernels use only its cutoffs and counts, and the
   * frontier. The frontier and the set need room for HK_PROBE_ROOM more. */

  /* Tests the neighbours of a batch of frontier sites. It takes those below the accept cutoff, and
   * puts the others below the discard cutoff on the perimeter. */
  hk_status (*spread_on_net)(hk_flood *flood, hk_net_flood *net);
  /* Reaches a batch of frontier sites, and does the same with their bonds. */
  hk_status (*arrive_on_net)(hk_flood *flood, hk_net_flood *net);
  /* Adds keys that a set does not have yet. */
  void (*add_keys)(hk_key_set *set, const uint64_t *keys, size_t count);
} hk_growth_kernels;

extern const hk_growth_kernels hk_growth_kernels_portable, hk_growth_kernels_avx2,
    hk_growth_kernels_avx512;

#endif
