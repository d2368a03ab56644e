/* Growth's kernel for any processor. */
#define VECTOR_BYTES 16
#include "growth/kernels/spread.h"

static size_t list_lanes(hk_flood *flood, size_t stencil_masks) {
  hk_flood_scratch *scratch = &flood->scratch;
  size_t words = 0, lanes = 0;
  for (size_t i = 0; i < stencil_masks; i++)
    for (size_t word = 0; word < HK_TILE_WORDS; word++) {
      scratch->rest[words] = scratch->fresh[i].words[word];
      scratch->rest_low[words] = (uint32_t)scratch->tiles[i] | flood->stencil_masks.word_low[word];
      scratch->rest_high[words] =
          (uint32_t)(scratch->tiles[i] >> 32) | flood->stencil_masks.word_high[word];
      words += scratch->rest[words] != 0;
    }
  for (size_t i = 0; i < words; i++)
    for (uint32_t rest = scratch->rest[i]; rest; lanes++) {
      const int shift = __builtin_clz(rest) & HK_WANTED_SHIFT;
      const uint32_t wanted = rest << shift >> HK_WANTED_SHIFT << HK_WANTED_SHIFT;
      scratch->lane_low[lanes] =
          scratch->rest_low[i] | flood->stencil_masks.blocks[shift / HK_BLOCK_SITES];
      scratch->lane_high[lanes] = scratch->rest_high[i] | wanted;
      rest ^= wanted >> shift;
    }
  return lanes;
}

static void spread(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const size_t lanes = list_lanes(flood, apply_masks(flood));
  const hk_draw draw = {(uint64_t)flood->keys[0][1] << 32 | flood->keys[0][0],
                        (uint64_t)flood->subsequence[1] << 32 | flood->subsequence[0],
                        flood->discard_cutoff};
  size_t hits = 0, tested = 0;
  for (uint32_t lane = 0; lane < lanes; lane++) {
    const uint32_t high = scratch->lane_high[lane];
    uint32_t values[HK_BLOCK_SITES];
    hk_field_block(
        &draw, (uint64_t)(high % (1U << HK_WANTED_SHIFT)) << 32 | scratch->lane_low[lane], values);
    uint32_t low_sites = 0;
    for (uint32_t site = 0; site < HK_BLOCK_SITES; site++) {
      scratch->values[site][lane] = values[site];
      low_sites |= (uint32_t)(values[site] < draw.cutoff) << (HK_WANTED_SHIFT + site);
      tested += high >> (HK_WANTED_SHIFT + site) & 1;
    }
    scratch->hits[hits] = (low_sites & high) | lane;
    hits += (low_sites & high) != 0;
  }
  flood->tested += tested;
  admit_hits(flood, hits);
}

#include "growth/kernels/net_spread.h"

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector){(words[0] & UINT32_MAX) * factor, (words[1] & UINT32_MAX) * factor};
}

HK_INLINE uint64_t words_equal(word_vector words, uint64_t word) {
  return (uint64_t)(words[0] == word) | (uint64_t)(words[1] == word) << 1;
}

HK_INLINE uint64_t values_below(word_vector words, uint64_t cutoff) {
  return (uint64_t)((uint32_t)words[0] < cutoff) | (uint64_t)((uint32_t)words[1] < cutoff) << 1;
}

const hk_growth_kernels hk_growth_kernels_portable = {spread, arrive, spread_on_net, arrive_on_net,
                                                      add_keys};
