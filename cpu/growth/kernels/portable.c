/* Growth's kernels for any processor. */
#define VECTOR_BYTES 16
#include "growth/kernels/bonds.h"
#include "growth/kernels/sites.h"

/* Lists the blocks with a new site, and returns their number. */
static size_t list_blocks(hk_flood *flood, size_t stencil_masks) {
  hk_flood_scratch *scratch = &flood->scratch;
  size_t words = 0, listed = 0;
  for (size_t i = 0; i < stencil_masks; i++)
    for (size_t word = 0; word < HK_TILE_WORDS; word++) {
      scratch->rest[words] = scratch->fresh[i].words[word];
      scratch->rest_low[words] = (uint32_t)scratch->tiles[i] | flood->stencil_masks.word_low[word];
      scratch->rest_high[words] =
          (uint32_t)(scratch->tiles[i] >> 32) | flood->stencil_masks.word_high[word];
      words += scratch->rest[words] != 0;
    }
  for (size_t i = 0; i < words; i++)
    for (uint32_t rest = scratch->rest[i]; rest; listed++) {
      const int shift = __builtin_clz(rest) & HK_WANTED_SHIFT;
      scratch->wanted[listed] = rest << shift >> HK_WANTED_SHIFT << HK_WANTED_SHIFT;
      scratch->block_low[listed] =
          scratch->rest_low[i] | flood->stencil_masks.blocks[shift / HK_BLOCK_SITES];
      scratch->block_high[listed] = scratch->rest_high[i];
      rest ^= scratch->wanted[listed] >> shift;
    }
  return listed;
}

/* The kernel `spread_by_sites`. */
static void spread_by_sites(hk_flood *flood) {
  hk_flood_scratch *scratch = &flood->scratch;
  const size_t blocks = list_blocks(flood, apply_masks(flood));
  const uint32_t shift = flood->stencil_masks.cluster_shift - 34;
  size_t hits = 0;
  for (uint32_t i = 0; i < blocks; i++) {
    const uint32_t high = scratch->block_high[i], cluster = high >> shift;
    const hk_draw draw = {flood->draw.seed, flood->draw.subsequence + cluster, HK_FULL_CUTOFF};
    uint32_t values[HK_BLOCK_SITES], low_sites = 0, tested = 0;
    hk_field_block(&draw, (uint64_t)(high ^ cluster << shift) << 32 | scratch->block_low[i],
                   values);
    for (uint32_t site = 0; site < HK_BLOCK_SITES; site++) {
      scratch->values[site][i] = values[site];
      low_sites |= (uint32_t)(values[site] <= flood->highest_kept) << (HK_WANTED_SHIFT + site);
      tested += scratch->wanted[i] >> (HK_WANTED_SHIFT + site) & 1;
    }
    flood->tested[cluster] += tested;
    scratch->hits[hits] = (low_sites & scratch->wanted[i]) | i;
    hits += (low_sites & scratch->wanted[i]) != 0;
  }
  admit_hits(flood, hits);
}

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector){(words[0] & UINT32_MAX) * factor, (words[1] & UINT32_MAX) * factor};
}

HK_INLINE uint64_t words_equal(word_vector words, uint64_t word) {
  return (uint64_t)(words[0] == word) | (uint64_t)(words[1] == word) << 1;
}

HK_INLINE uint64_t values_below(word_vector words, uint64_t cutoff) {
  return (uint64_t)((uint32_t)words[0] < cutoff) | (uint64_t)((uint32_t)words[1] < cutoff) << 1;
}

const hk_growth_kernels hk_growth_kernels_portable = {spread_by_sites, spread_by_bonds,
                                                      spread_on_net, arrive_on_net, add_keys};
