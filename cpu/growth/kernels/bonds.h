/* Growth's kernel for bonds, in plain C over the operations of net_spread.h. The set holds the
 * sites reached, and a site's first stencil mask is in its own tile. A bond counts as tested from
 * the end that is reached first. */
#ifndef HK_GROWTH_KERNELS_BONDS_H
#define HK_GROWTH_KERNELS_BONDS_H

#include "growth/kernels/net_spread.h"
#include "growth/kernels/tiles.h"
#include "simd/keyed_philox.h"

/* Reaches the sites of a batch, counts their new bonds as tested, and returns how many of the sites
 * were new. It fills `reached` and `first_masks`, and `fresh` with the neighbours not reached. */
HK_INLINE size_t reach_sites(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const hk_stencil_masks *stencil_masks = &flood->stencil_masks;
  const uint64_t *last = flood->frontier + flood->frontier_count;
  const size_t count = look_up_batch(flood);
  hk_bit_tile *tiles = flood->set.tiles;
  const uint64_t *site = flood->frontier + flood->frontier_count;
  size_t reached = 0;
  for (size_t mask = 0, end; site < last && mask < count; site++, mask = end) {
    const uint64_t number = HK_GATHER(stencil_masks->in_tile, *site, HK_TILE_BITS);
    uint32_t *own = &tiles[scratch->entries[mask]].words[number / 32];
    end = mask + stencil_masks->first[number + 1] - stencil_masks->first[number];
    if (*own >> number % 32 & 1)
      continue;
    scratch->first_masks[reached] = (uint32_t)mask;
    scratch->reached[reached++] = *site;
    uint64_t tested = 0;
    for (; mask < end; mask++)
      for (size_t word = 0; word < HK_TILE_WORDS; word += 2) {
        const uint64_t fresh = hk_load64(stencil_masks->bits[scratch->kinds[mask]].words + word) &
                               ~hk_load64(tiles[scratch->entries[mask]].words + word);
        memcpy(scratch->fresh[mask].words + word, &fresh, sizeof fresh);
        tested += (uint64_t)__builtin_popcountll(fresh);
      }
    flood->tested[hk_cluster_of(flood, *site)] += tested;
    *own |= 1U << number % 32;
  }
  return reached;
}

/* Fills `owners` and `seeds` with the z bonds of each of the sites reached. */
HK_INLINE void list_bonds(hk_flood *flood, size_t sites) {
  hk_flood_scratch *scratch = &flood->scratch;
  const hk_bond_table bonds = flood->bonds;
  const uint64_t seed = flood->draw.seed;
  for (size_t i = 0; i < sites; i++) {
    const word_vector site = (word_vector){0} + scratch->reached[i];
    for (size_t k = 0; k < bonds.z; k += VECTOR_WORDS) {
      const word_vector steps = load_words(bonds.to_owner + k);
      store_words(scratch->owners + i * bonds.z + k, HK_MOVED(site, steps, bonds.tops));
      store_words(scratch->seeds + i * bonds.z + k, load_words(bonds.to_seed + k) + seed);
    }
  }
}

/* Draws `count` bonds, lists as hits those that may be kept, and returns how many they are. */
HK_INLINE size_t draw_bonds(hk_flood *flood, size_t count) {
  enum { AT_ONCE = VECTOR_BYTES / 32 + 2, BONDS = AT_ONCE * VECTOR_WORDS };
  hk_flood_scratch *scratch = &flood->scratch;
  const uint64_t shift = flood->stencil_masks.cluster_shift, coordinates = ~(UINT64_MAX << shift);
  const word_vector sample = (word_vector){0} + flood->draw.subsequence;
  size_t hits = 0;
  for (size_t first = 0; first < count; first += BONDS) {
    keyed_state states[AT_ONCE];
    uint64_t low = 0;
#pragma GCC unroll 4
    for (size_t v = 0; v < AT_ONCE; v++) {
      const word_vector owners = load_words(scratch->owners + first + v * VECTOR_WORDS),
                        seeds = load_words(scratch->seeds + first + v * VECTOR_WORDS),
                        blocks = (owners & coordinates) / HK_BLOCK_SITES;
      states[v] = (keyed_state){blocks,       blocks >> 32, sample + (owners >> shift),
                                sample >> 32, seeds,        seeds >> 32};
    }
#pragma GCC unroll 10
    for (int round = 0; round < HK_PHILOX_ROUNDS; round++)
#pragma GCC unroll 4
      for (size_t v = 0; v < AT_ONCE; v++)
        states[v] = keyed_round(states[v]);
#pragma GCC unroll 4
    for (size_t v = 0; v < AT_ONCE; v++) {
      const size_t at = first + v * VECTOR_WORDS;
      const word_vector values = word_of_block(states[v], load_words(scratch->owners + at));
      store_words(scratch->bond_values + at, values);
      low |= values_below(values, (uint64_t)flood->highest_kept + 1) << v * VECTOR_WORDS;
    }
    /* The first few go without a branch, as their number cannot be foreseen. */
    low &= (UINT64_C(1) << HK_MIN(count - first, (size_t)BONDS)) - 1;
    uint32_t *hit = scratch->hits + hits;
    hits += (size_t)__builtin_popcountll(low);
    do {
#pragma GCC unroll 8
      for (size_t i = 0; i < BONDS / 4; i++, low &= low - 1)
        *hit++ = (uint32_t)first + (uint32_t)__builtin_ctzll(low | UINT64_C(1) << 63);
    } while (low);
  }
  return hits;
}

/* Returns whether a neighbour of the site whose stencil masks start at `mask` was not reached
 * before that site. */
HK_INLINE bool is_fresh(const hk_flood *flood, size_t mask, uint64_t neighbour, uint32_t direction,
                        uint64_t site) {
  const hk_stencil_masks *stencil_masks = &flood->stencil_masks;
  const uint64_t number = HK_GATHER(stencil_masks->in_tile, neighbour, HK_TILE_BITS);
  const uint64_t own = HK_GATHER(stencil_masks->in_tile, site, HK_TILE_BITS);
  mask += flood->bonds.masks[own * flood->bonds.z + direction];
  return flood->scratch.fresh[mask].words[number / 32] >> number % 32 & 1;
}

/* The kernel `spread_by_bonds`. */
static void spread_by_bonds(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const hk_bond_table bonds = flood->bonds;
  const size_t sites = reach_sites(flood);
  list_bonds(flood, sites);
  const size_t hits = draw_bonds(flood, sites * bonds.z);
  const uint64_t inverse = UINT32_MAX / bonds.z + 1;
  size_t waiting = flood->frontier_count, deferred = 0;
  for (size_t i = 0; i < hits; i++) {
    const uint32_t bond = scratch->hits[i], from = (uint32_t)(bond * inverse >> 32),
                   direction = bond - from * bonds.z, value = (uint32_t)scratch->bond_values[bond];
    const uint64_t site = scratch->reached[from],
                   neighbour = HK_MOVED(site, bonds.to_neighbour[direction], bonds.tops);
    const bool fresh = is_fresh(flood, scratch->first_masks[from], neighbour, direction, site);
    const uint32_t cluster = hk_cluster_of(flood, site);
    if (__builtin_expect(value < flood->accept_cutoff[cluster], 1)) {
      flood->frontier[waiting] = neighbour;
      waiting += fresh;
      flood->taken[cluster] += fresh;
    } else {
      flood->deferred[deferred] = (hk_deferred){scratch->owners[bond], direction, value};
      deferred += fresh;
    }
  }
  flood->frontier_count = waiting;
  flood->deferred_count = deferred;
}

#endif
