/* The first and last steps of growth's kernel, in plain C for every instruction set. Each loop runs
 * over a whole batch and branches on almost nothing that it loads. */
#ifndef HK_KERNELS_SPREAD_H
#define HK_KERNELS_SPREAD_H

#include "growth/kernels/kernels.h"
#include "simd/vectors.h"

enum { STAMPS_AT_ONCE = 8 };
typedef uint32_t eight_words __attribute__((vector_size(32)));

HK_INLINE void store_words(uint64_t *to, word_vector words) {
  memcpy(to, &words, sizeof words);
}

HK_INLINE size_t list_stamps(hk_flood *flood) {
  const hk_stamps *stamps = &flood->stamps;
  const hk_bit_gather in_tile = stamps->in_tile;
  const uint64_t tile_mask = stamps->tile_mask, *steps = stamps->steps;
  const size_t count = HK_MIN(flood->wet_count, stamps->batch_sites);
  flood->wet_count -= count;
  const uint64_t *site = flood->wet + flood->wet_count, *end = site + count;
  size_t listed = 0;
  for (; site < end; site++) {
    const uint32_t *first = stamps->first + HK_GATHER(in_tile, *site, HK_TILE_BITS);
    const size_t start = first[0], own = first[1] - start;
    const uint64_t tile = *site & tile_mask;
    size_t done = 0;
    do {
      const eight_words kinds = (eight_words){0, 1, 2, 3, 4, 5, 6, 7} + (uint32_t)(start + done);
      memcpy(flood->scratch.kinds + listed + done, &kinds, sizeof kinds);
      for (size_t i = done; i < done + STAMPS_AT_ONCE; i += VECTOR_WORDS)
        store_words(flood->scratch.tiles + listed + i, load_words(steps + start + i) + tile);
      done += STAMPS_AT_ONCE;
    } while (__builtin_expect(done < own, 0));
    listed += own;
  }
  return listed;
}

/* Leaves in `tiles` the first block of each. */
HK_INLINE void hash_districts(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  const uint64_t tile_mask = flood->stamps.tile_mask, district_mask = flood->stamps.district_mask;
  const hk_bit_gather in_district = flood->stamps.in_district;
  const uint64_t shift = flood->set.slot_shift;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector tiles = load_words(scratch->tiles + i) & tile_mask,
                      districts = tiles & district_mask;
    store_words(scratch->tiles + i, tiles / HK_BLOCK_SITES);
    store_words(scratch->districts + i, districts);
    store_words(scratch->homes + i, HK_HOME_SLOT(districts, shift) * sizeof(hk_district_slot));
    store_words(scratch->entries + i, HK_GATHER(in_district, tiles, HK_DISTRICT_BITS));
  }
}

HK_INLINE uint64_t find_or_add(hk_tested_set *set, hk_district_slot *slot, uint64_t district) {
  while (slot->start != 0 && slot->district != district)
    slot = slot == set->slots ? slot + (SIZE_MAX >> set->slot_shift) : slot - 1;
  if (slot->start == 0) {
    *slot = (hk_district_slot){district, (uint64_t)set->district_count++ * HK_DISTRICT_TILES};
    for (size_t i = 0; i < HK_DISTRICT_TILES / 2; i += VECTOR_WORDS)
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
    hk_district_slot *slot = (hk_district_slot *)(slots + scratch->homes[i]);
    const uint64_t district = scratch->districts[i];
    scratch->entries[i] += __builtin_expect(slot->district == district, 1)
                               ? slot->start
                               : find_or_add(&flood->set, slot, district);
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

/* Stamps the neighbours of a batch. Returns the number of stamps, and leaves in the scratch each
 * one's first block and the sites that it added, and an empty stamp after them. */
HK_INLINE size_t stamp_batch(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const size_t count = list_stamps(flood);
  hash_districts(flood, count);
  find_tiles(flood, count);
  const hk_bit_tile *stamps = flood->stamps.bits;
  hk_bit_tile *tiles = flood->set.tiles;
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i++) {
    eight_words stamp, old;
    hk_bit_tile *tile = tiles + scratch->entries[i];
    memcpy(&stamp, stamps + scratch->kinds[i], sizeof stamp);
    memcpy(&old, tile, sizeof old);
    const eight_words fresh = stamp & ~old, both = stamp | old;
    memcpy(tile, &both, sizeof both);
    memcpy(scratch->fresh + i, &fresh, sizeof fresh);
  }
  scratch->fresh[count] = (hk_bit_tile){{0}};
  return count;
}

static size_t arrive(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const hk_stamps *stamps = &flood->stamps;
  const size_t waiting = flood->wet_count, count = list_stamps(flood);
  hash_districts(flood, count);
  find_tiles(flood, count);
  uint64_t *sites = flood->wet + flood->wet_count, tested = 0;
  size_t reached = 0;
  for (size_t i = 0, stamp = 0, end; i < waiting - flood->wet_count; i++, stamp = end) {
    const uint64_t number = HK_GATHER(stamps->in_tile, sites[i], HK_TILE_BITS);
    uint32_t *own = &flood->set.tiles[scratch->entries[stamp]].words[number / 32];
    end = stamp + stamps->first[number + 1] - stamps->first[number];
    if (*own >> number % 32 & 1)
      continue;
    scratch->rest[reached] = (uint32_t)stamp;
    sites[reached++] = sites[i];
    for (; stamp < end; stamp++)
      for (size_t word = 0; word < HK_TILE_WORDS; word += 2) {
        const uint64_t fresh = hk_load64(stamps->bits[scratch->kinds[stamp]].words + word) &
                               ~hk_load64(flood->set.tiles[scratch->entries[stamp]].words + word);
        memcpy(scratch->fresh[stamp].words + word, &fresh, sizeof fresh);
        tested += (uint64_t)__builtin_popcountll(fresh);
      }
    *own |= 1U << number % 32;
  }
  flood->tested += tested;
  return reached;
}

/* A hit is a lane's index, with its wanted sites that are below the ceiling in the top four bits.
 * One with several goes to the end of the list again. */
HK_INLINE void admit_hits(hk_flood *flood, size_t count) {
  hk_flood_scratch *scratch = &flood->scratch;
  const uint64_t level = flood->level;
  uint64_t *wet = flood->wet + flood->wet_count;
  size_t dry = 0;
  for (size_t start = 0, end = count; start < end; start = end, end = count)
    for (size_t i = start; i < end; i++) {
      const uint32_t hit = scratch->hits[i], lane = (uint16_t)hit;
      const uint32_t top = 31 ^ (uint32_t)__builtin_clz(hit), within = top - HK_WANTED_SHIFT;
      const uint32_t value = scratch->values[within][lane];
      const uint64_t block = (uint64_t)(scratch->lane_high[lane] % (1U << HK_WANTED_SHIFT)) << 32 |
                             scratch->lane_low[lane];
      scratch->hits[count] = hit ^ 1U << top;
      count += (hit ^ 1U << top) != lane;
      wet[i - dry] = flood->dry[dry] = block * HK_BLOCK_SITES + within;
      flood->dry_values[dry] = value;
      dry += value >= level;
    }
  flood->dry_count = dry;
  flood->wet_count += count - dry;
  flood->taken += count - dry;
}

#endif
