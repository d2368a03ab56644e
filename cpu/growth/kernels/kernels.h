/* What the kernel of growth works on.
 *
 * The sites tested so far are bits in *tiles* of 256. A site's neighbours in one tile are a
 * *stencil mask*, so testing them all takes a few operations on whole tiles. Tiles are found
 * through *tile directories*, tables of 64 neighbouring ones, and both are numbered as they are
 * first met: what is new or near in the lattice is then near in memory. */
#ifndef HK_GROWTH_KERNELS_KERNELS_H
#define HK_GROWTH_KERNELS_KERNELS_H

#include <stddef.h>

#include "growth/kernels/net.h"

enum {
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

/* In row-major order. */
typedef struct {
  uint32_t words[HK_TILE_WORDS];
} hk_bit_tile;

/* Multiplying moves a few bits of each coordinate to the top of a word, side by side. */
typedef struct {
  uint64_t mask, factor;
} hk_bit_gather;

/* Macros, as they serve single sites and vectors of them. */
#define HK_GATHER(gather, site, bits) (((site) & (gather).mask) * (gather).factor >> (64 - (bits)))
#define HK_HOME_SLOT(directory, shift)                                                             \
  (((directory) ^ (directory) >> 29) * 0x9e3779b97f4a7c15U >> (shift))

/* Tiles and tile directories go by their first site. */
typedef struct {
  uint64_t tile_mask, directory_mask; /* from any site to those */
  hk_bit_gather in_tile, in_directory;
  /* From a tile's first block of the field to each word's first, in two halves; and from there to
   * each block of the word, the last first. */
  uint32_t word_low[HK_TILE_WORDS], word_high[HK_TILE_WORDS], blocks[HK_WORD_BLOCKS];

  /* A site's stencil masks are those from first[k] to first[k + 1], for its number k in its tile.
   */
  uint32_t first[HK_TILE_SITES + 1];
  uint32_t batch_sites; /* that surely fit one batch */
  uint64_t *steps;      /* to the stencil mask's tile; carries fall outside tile_mask */
  hk_bit_tile *bits;
} hk_stencil_masks;

/* A free slot has a tile directory of all ones, and a start of 0. */
typedef struct {
  uint64_t directory;
  uint64_t start; /* of its table */
} hk_directory_slot;

/* Number 0 of each kind is not used. HK_BATCH_STENCIL_MASKS more must have room, the tiles empty.
 */
typedef struct {
  hk_directory_slot *slots; /* a hash table */
  unsigned slot_shift;      /* 64 less the bits of its size */
  uint32_t *tables;         /* the numbers of each tile directory's tiles */
  hk_bit_tile *tiles;
  uint32_t directory_count, tile_count;
} hk_tested_set;

/* A *lane* is a block of the field, with the sites wanted of it in its top four bits. */
enum { HK_WANTED_SHIFT = 28 };

/* Working space for one batch, to be aligned to 64 bytes. Only the start of each list is touched.
 */
#define HK_LIST(type, name, count) _Alignas(64) type name[(count) + HK_BATCH_SLACK]
typedef struct {
  HK_LIST(uint64_t, tiles, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint64_t, directories, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint64_t, homes, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint64_t, entries, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint32_t, kinds, HK_BATCH_STENCIL_MASKS);
  HK_LIST(hk_bit_tile, fresh, HK_BATCH_STENCIL_MASKS);
  HK_LIST(uint32_t, rest, HK_BATCH_NEIGHBOURS);
  HK_LIST(uint32_t, rest_low, HK_BATCH_NEIGHBOURS);
  HK_LIST(uint32_t, rest_high, HK_BATCH_NEIGHBOURS);
  HK_LIST(uint32_t, lane_low, HK_BATCH_NEIGHBOURS);
  HK_LIST(uint32_t, lane_high, HK_BATCH_NEIGHBOURS);
  HK_LIST(uint32_t, hits, HK_BATCH_NEIGHBOURS);
  _Alignas(64) uint32_t values[HK_BLOCK_SITES][HK_BATCH_NEIGHBOURS + HK_BATCH_SLACK];
} hk_flood_scratch;

typedef struct {
  hk_stencil_masks stencil_masks;
  hk_tested_set set;
  uint32_t keys[HK_PHILOX_ROUNDS][2], subsequence[2];
  uint64_t accept_cutoff, discard_cutoff; /* the second is not 0 */
  uint64_t taken, tested;

  /* A stack of the sites taken whose neighbours are not tested yet, with room for a batch more. */
  uint64_t *frontier;
  size_t frontier_count;
  /* What the last batch found from the accept cutoff up to the discard cutoff. */
  size_t deferred_count;
  uint64_t deferred[HK_BATCH_NEIGHBOURS + 1];
  uint32_t deferred_values[HK_BATCH_NEIGHBOURS + 1];

  hk_flood_scratch scratch;
} hk_flood;

typedef struct {
  /* Tests the neighbours of a batch of frontier sites, and takes those below the accept cutoff. */
  void (*spread)(hk_flood *flood);
  /* For bonds, the set holds the sites reached, a site's first stencil mask is in its own tile, and
   * the frontier sites are the far ends of bonds taken. These reach a batch of them, count their
   * new bonds as tested, and return how many were new. Those stay in order just past the frontier.
   * The scratch's `rest` has the first stencil mask of each; `tiles` and `fresh` have each stencil
   * mask's first block and the neighbours not reached before. */
  size_t (*arrive)(hk_flood *flood);

  /* On a net, these use only the flood's cutoffs, counts and frontier, which must not be empty. The
   * frontier and the set need room for HK_PROBE_ROOM more. */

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
