/* The first steps of growth's kernels for sites and bonds, in plain C for every instruction set:
 * from a batch of frontier sites to their stencil masks, and to the tiles that those fall in. Each
 * loop runs over the whole batch, and branches on almost nothing that it loads. */
#ifndef HK_GROWTH_KERNELS_TILES_H
#define HK_GROWTH_KERNELS_TILES_H

#include "growth/kernels/kernels.h"
#include "simd/vectors.h"

enum { STENCIL_MASKS_AT_ONCE = 8 };
typedef uint32_t eight_words __attribute__((vector_size(32)));

HK_INLINE void store_words(uint64_t *to, word_vector words) {
  memcpy(to, &words, sizeof words);
}

/* Takes a batch off the frontier, and leaves its sites just past the frontier's end. It lists the
 * `tiles` and `kinds` of their stencil masks, and returns how many those are. */
HK_INLINE size_t list_masks(hk_flood *flood) {
  const hk_stencil_masks *stencil_masks = &flood->stencil_masks;
  const hk_bit_gather in_tile = stencil_masks->in_tile;
  const uint64_t tile_mask = stencil_masks->tile_mask, *steps = stencil_masks->steps;
  const uint64_t shift = stencil_masks->cluster_shift, cluster_mask = UINT64_MAX << shift;
  const size_t count = HK_MIN(flood->frontier_count, stencil_masks->batch_sites);
  flood->frontier_count -= count;
  const uint64_t *next = flood->frontier + flood->frontier_count, *end = next + count;
  size_t listed = 0;
  for (; next < end; next++) {
    const uint64_t site = *next;
    const uint32_t *first = stencil_masks->first + HK_GATHER(in_tile, site, HK_TILE_BITS);
    const size_t start = first[0], own = first[1] - start;
    const word_vector sites = (word_vector){0} + site;
    flood->spread[site >> shift]++;
    size_t done = 0;
    do {
      const eight_words kinds = (eight_words){0, 1, 2, 3, 4, 5, 6, 7} + (uint32_t)(start + done);
      memcpy(flood->scratch.kinds + listed + done, &kinds, sizeof kinds);
      for (size_t i = done; i < done + STENCIL_MASKS_AT_ONCE; i += VECTOR_WORDS)
        store_words(flood->scratch.tiles + listed + i,
                    ((load_words(steps + start + i) + (sites & tile_mask)) & tile_mask) |
                        (sites & cluster_mask));
      done += STENCIL_MASKS_AT_ONCE;
    } while (__builtin_expect(done < own, 0));
    listed += own;
  }
  return listed;
}

/* Fills `directories` and `homes`, and `entries` with each tile's place in its directory. It turns
 * `tiles` into the first block of each. */
HK_INLINE void hash_directories(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  const uint64_t directory_mask = flood->stencil_masks.directory_mask;
  const hk_bit_gather in_directory = flood->stencil_masks.in_directory;
  const uint64_t shift = flood->set.slot_shift;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector tiles = load_words(scratch->tiles + i), directories = tiles & directory_mask;
    store_words(scratch->tiles + i, tiles / HK_BLOCK_SITES);
    store_words(scratch->directories + i, directories);
    store_words(scratch->homes + i, HK_HOME_SLOT(directories, shift) * sizeof(hk_directory_slot));
    store_words(scratch->entries + i, HK_GATHER(in_directory, tiles, HK_DIRECTORY_BITS));
  }
}

/* Turns `entries` into the number of each tile, and numbers the tiles that are new. */
HK_INLINE void find_tiles(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  char *slots = (char *)flood->set.slots;
  uint32_t *tables = flood->set.tables, next = flood->set.tile_count;
  hk_bit_tile *tiles = flood->set.tiles;
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++)
    __builtin_prefetch(slots + scratch->homes[i]);
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i++) {
    hk_directory_slot *slot = (hk_directory_slot *)(slots + scratch->homes[i]);
    const uint64_t directory = scratch->directories[i];
    scratch->entries[i] += __builtin_expect(slot->directory == directory, 1)
                               ? slot->start
                               : hk_find_directory(&flood->set, slot, directory);
    __builtin_prefetch(tables + scratch->entries[i], 1);
  }
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i++) {
    const uint32_t known = tables[scratch->entries[i]], unknown = known == 0;
    const uint32_t number = known | (next & -unknown);
    tables[scratch->entries[i]] = number;
    scratch->entries[i] = number;
    __builtin_prefetch(tiles + number, 1);
    next += unknown;
  }
  flood->set.tile_count = next;
}

/* Does the three steps above, and returns the number of stencil masks. */
HK_INLINE size_t look_up_batch(hk_flood *flood) {
  const size_t count = list_masks(flood);
  hash_directories(flood, count);
  find_tiles(flood, count);
  return count;
}

#endif
