/* The steps of growth's kernel for sites that are the same on every instruction set: marking the
 * neighbours of a batch as tested, and admitting those whose value is low. Between the two, each
 * instruction set lists the blocks of the field that have a new site, and draws them. */
#ifndef HK_GROWTH_KERNELS_SITES_H
#define HK_GROWTH_KERNELS_SITES_H

#include "growth/kernels/tiles.h"

/* Marks the neighbours of a batch as tested, and returns the number of stencil masks. `fresh` gets
 * the sites that each has added, and an empty tile after the last. */
HK_INLINE size_t apply_masks(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const size_t count = look_up_batch(flood);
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

/* Takes or defers the sites of `count` hits. A hit is the index of a block, with the wanted sites
 * that may be kept in its top four bits. One with several such sites goes to the end of the list
 * again. */
HK_INLINE void admit_hits(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  const uint64_t shift = flood->stencil_masks.cluster_shift;
  uint64_t *const first = flood->frontier + flood->frontier_count, *frontier = first;
  size_t deferred = 0;
  for (size_t start = 0, end = count; start < end; start = end, end = count)
    for (size_t i = start; i < end; i++) {
      const uint32_t hit = scratch->hits[i], index = (uint16_t)hit;
      const uint32_t top = 31 ^ (uint32_t)__builtin_clz(hit), within = top - HK_WANTED_SHIFT;
      const uint32_t value = scratch->values[within][index];
      const uint64_t block = (uint64_t)scratch->block_high[index] << 32 | scratch->block_low[index],
                     site = block * HK_BLOCK_SITES + within;
      scratch->hits[count] = hit ^ 1U << top;
      count += (hit ^ 1U << top) != index;
      if (__builtin_expect(value < flood->accept_cutoff[site >> shift], 1)) {
        *frontier++ = site;
        flood->taken[site >> shift]++;
      } else {
        flood->deferred[deferred++] = (hk_deferred){site, 0, value};
      }
    }
  flood->deferred_count = deferred;
  flood->frontier_count += (size_t)(frontier - first);
}

#endif
