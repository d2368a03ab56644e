/* The first and last steps of growth's kernel, in plain C for every instruction set. Each loop runs
 * over a whole batch and branches on almost nothing that it loads. */
#ifndef HK_GROWTH_KERNELS_SPREAD_H
#define HK_GROWTH_KERNELS_SPREAD_H

#include "growth/kernels/kernels.h"
#include "simd/vectors.h"

enum { STENCIL_MASKS_AT_ONCE = 8 };
typedef uint32_t eight_words __attribute__((vector_size(32)));

HK_INLINE void store_words(uint64_t *to, word_vector words) {
  memcpy(to, &words, sizeof words);
}

HK_INLINE size_t list_masks(hk_flood *flood) {
  const hk_stencil_masks *stencil_masks = &flood->stencil_masks;
  const hk_bit_gather in_tile = stencil_masks->in_tile;
  const uint64_t tile_mask = stencil_masks->tile_mask, *steps = stencil_masks->steps;
  const size_t count = HK_MIN(flood->frontier_count, stencil_masks->batch_sites);
  flood->frontier_count -= count;
  const uint64_t *site = flood->frontier + flood->frontier_count, *end = site + count;
  size_t listed = 0;
  for (; site < end; site++) {
    const uint32_t *first = stencil_masks->first + HK_GATHER(in_tile, *site, HK_TILE_BITS);
    const size_t start = first[0], own = first[1] - start;
    const uint64_t tile = *site & tile_mask;
    size_t done = 0;
    do {
      const eight_words kinds = (eight_words){0, 1, 2, 3, 4, 5, 6, 7} + (uint32_t)(start + done);
      memcpy(flood->scratch.kinds + listed + done, &kinds, sizeof kinds);
      for (size_t i = done; i < done + STENCIL_MASKS_AT_ONCE; i += VECTOR_WORDS)
        store_words(flood->scratch.tiles + listed + i, load_words(steps + start + i) + tile);
      done += STENCIL_MASKS_AT_ONCE;
    } while (__builtin_expect(done < own, 0));
    listed += own;
  }
  return listed;
}

/* Leaves in `tiles` the first block of each. */
HK_INLINE void hash_directories(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  const uint64_t tile_mask = flood->stencil_masks.tile_mask,
                 directory_mask = flood->stencil_masks.directory_mask;
  const hk_bit_gather in_directory = flood->stencil_masks.in_directory;
  const uint64_t shift = flood->set.slot_shift;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector tiles = load_words(scratch->tiles + i) & tile_mask,
                      directories = tiles & directory_mask;
    store_words(scratch->tiles + i, tiles / HK_BLOCK_SITES);
    store_words(scratch->directories + i, directories);
    store_words(scratch->homes + i, HK_HOME_SLOT(directories, shift) * sizeof(hk_directory_slot));
    store_words(scratch->entries + i, HK_GATHER(in_directory, tiles, HK_DIRECTORY_BITS));
  }
}

HK_INLINE uint64_t find_or_add(hk_tested_set *set, hk_directory_slot *slot, uint64_t directory) {
  while (slot->start != 0 && slot->directory != directory)
    slot = slot == set->slots ? slot + (SIZE_MAX >> set->slot_shift) : slot - 1;
  if (slot->start == 0) {
    *slot = (hk_directory_slot){directory, (uint64_t)set->directory_count++ * HK_DIRECTORY_TILES};
    for (size_t i = 0; i < HK_DIRECTORY_TILES / 2; i += VECTOR_WORDS)
      store_words((uint64_t *)(set->tables + slot->start) + i, (word_vector){0});
  }
  return slot->start;
}

/* Leaves in `entries` the number of each tile. */
HK_INLINE void find_tiles(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  char *slots = (char *)flood->set.slots;
  uint32_t *tables = flood->set.tables, next = flood->set.tile_count;
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i++) {
    hk_directory_slot *slot = (hk_directory_slot *)(slots + scratch->homes[i]);
    const uint64_t directory = scratch->directories[i];
    scratch->entries[i] += __builtin_expect(slot->directory == directory, 1)
                               ? slot->start
                               : find_or_add(&flood->set, slot, directory);
    __builtin_prefetch(tables + scratch->entries[i], 1);
  }
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i++) {
    const uint32_t known = tables[scratch->entries[i]], unknown = known == 0;
    tables[scratch->entries[i]] = known | (next & -unknown);
    scratch->entries[i] = known | (next & -unknown);
    __builtin_prefetch(flood->set.tiles + scratch->entries[i], 1);
    next += unknown;
  }
  flood->set.tile_count = next;
}

/* Marks as tested the neighbours of a batch. Returns the number of stencil masks, and leaves in the
 * scratch each one's first block and the sites that it added, and an empty stencil mask after them.
 */
HK_INLINE size_t apply_masks(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const size_t count = list_masks(flood);
  hash_directories(flood, count);
  find_tiles(flood, count);
  const hk_bit_tile *stencil_masks = flood->stencil_masks.bits;
  hk_bit_tile *tiles = flood->set.tiles;
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i++) {
    eight_words stencil_mask, old;
    hk_bit_tile *tile = tiles + scratch->entries[i];
    memcpy(&stencil_mask, stencil_masks + scratch->kinds[i], sizeof stencil_mask);
    memcpy(&old, tile, sizeof old);
    const eight_words fresh = stencil_mask & ~old, both = stencil_mask | old;
    memcpy(tile, &both, sizeof both);
    memcpy(scratch->fresh + i, &fresh, sizeof fresh);
  }
  scratch->fresh[count] = (hk_bit_tile){{0}};
  return count;
}

static size_t arrive(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const hk_stencil_masks *stencil_masks = &flood->stencil_masks;
  const size_t waiting = flood->frontier_count, count = list_masks(flood);
  hash_directories(flood, count);
  find_tiles(flood, count);
  uint64_t *sites = flood->frontier + flood->frontier_count, tested = 0;
  size_t reached = 0;
  for (size_t i = 0, stencil_mask = 0, end; i < waiting - flood->frontier_count;
       i++, stencil_mask = end) {
    const uint64_t number = HK_GATHER(stencil_masks->in_tile, sites[i], HK_TILE_BITS);
    uint32_t *own = &flood->set.tiles[scratch->entries[stencil_mask]].words[number / 32];
    end = stencil_mask + stencil_masks->first[number + 1] - stencil_masks->first[number];
    if (*own >> number % 32 & 1)
      continue;
    scratch->rest[reached] = (uint32_t)stencil_mask;
    sites[reached++] = sites[i];
    for (; stencil_mask < end; stencil_mask++)
      for (size_t word = 0; word < HK_TILE_WORDS; word += 2) {
        const uint64_t fresh =
            hk_load64(stencil_masks->bits[scratch->kinds[stencil_mask]].words + word) &
            ~hk_load64(flood->set.tiles[scratch->entries[stencil_mask]].words + word);
        memcpy(scratch->fresh[stencil_mask].words + word, &fresh, sizeof fresh);
        tested += (uint64_t)__builtin_popcountll(fresh);
      }
    *own |= 1U << number % 32;
  }
  flood->tested += tested;
  return reached;
}

/* A hit is a lane's index, with its wanted sites that are below the discard cutoff in the top four
 * bits. One with several goes to the end of the list again. */
HK_INLINE void admit_hits(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  const uint64_t accept_cutoff = flood->accept_cutoff;
  uint64_t *frontier = flood->frontier + flood->frontier_count;
  size_t deferred = 0;
  for (size_t start = 0, end = count; start < end; start = end, end = count)
    for (size_t i = start; i < end; i++) {
      const uint32_t hit = scratch->hits[i], lane = (uint16_t)hit;
      const uint32_t top = 31 ^ (uint32_t)__builtin_clz(hit), within = top - HK_WANTED_SHIFT;
      const uint32_t value = scratch->values[within][lane];
      const uint64_t block = (uint64_t)(scratch->lane_high[lane] % (1U << HK_WANTED_SHIFT)) << 32 |
                             scratch->lane_low[lane];
      scratch->hits[count] = hit ^ 1U << top;
      count += (hit ^ 1U << top) != lane;
      frontier[i - deferred] = flood->deferred[deferred] = block * HK_BLOCK_SITES + within;
      flood->deferred_values[deferred] = value;
      deferred += value >= accept_cutoff;
    }
  flood->deferred_count = deferred;
  flood->frontier_count += count - deferred;
  flood->taken += count - deferred;
}

#endif
