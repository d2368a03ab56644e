/* The middle steps of growth's kernel for sites, for AVX2 and AVX-512. They start from the tiles of
 * 256 bits that say which neighbours of a batch are new. They list the blocks of the field that
 * hold such a site, and draw the four values of each with Philox. The including file first defines
 * a few operations on a `vector`, which has WIDTH words of 32 bits, and on a `choice` among those.
 */
#ifndef HK_GROWTH_KERNELS_SITES_X86_H
#define HK_GROWTH_KERNELS_SITES_X86_H

#include "growth/kernels/sites.h"

HK_INLINE vector load(const void *from) {
  return (vector)load_words(from);
}

HK_INLINE void store(uint32_t *to, vector words) {
  memcpy(to, &words, sizeof words);
}

/* Appends to `rest` the words that have sites left, with their first blocks. */
HK_INLINE size_t keep_rest(hk_flood_scratch *scratch, size_t at, vector rest, vector low,
                           vector high) {
  const choice kept = non_zero(rest);
  store(scratch->rest + at, compress(rest, kept));
  store(scratch->rest_low + at, compress(low, kept));
  store(scratch->rest_high + at, compress(high, kept));
  return at + count_of(kept);
}

/* Lists the blocks with a new site, and returns their number. Each round takes one block from every
 * word that has any left. */
HK_INLINE size_t list_blocks(hk_flood *flood, size_t stencil_masks) {
  hk_flood_scratch *scratch = &flood->scratch;
  const vector word_low = repeat_eight(flood->stencil_masks.word_low),
               word_high = repeat_eight(flood->stencil_masks.word_high);
  const vector blocks = repeat_eight(flood->stencil_masks.blocks);
  size_t left = 0, listed = 0;
  for (size_t i = 0; i < stencil_masks; i += WIDTH / HK_TILE_WORDS)
    left = keep_rest(scratch, left, load(scratch->fresh + i),
                     half_for_each_word(scratch->tiles + i, 0) | word_low,
                     half_for_each_word(scratch->tiles + i, 1) | word_high);
  for (size_t kept = 0; left > 0; listed += left, left = kept, kept = 0)
    for (size_t i = 0; i < left; i += WIDTH) {
      const vector rest = load_first(scratch->rest + i, left - i),
                   shift = shift_a_block_to_top(rest);
      const vector low = load(scratch->rest_low + i), high = load(scratch->rest_high + i);
      const vector wanted = rest << shift & 15U << HK_WANTED_SHIFT;
      store(scratch->block_low + listed + i, low | look_up(blocks, shift / HK_BLOCK_SITES));
      store(scratch->block_high + listed + i, high);
      store(scratch->wanted + listed + i, wanted);
      kept = keep_rest(scratch, kept, rest ^ wanted >> shift, low, high);
    }
  return listed;
}

/* The state of Philox for WIDTH / 2 blocks, in the even words. */
typedef struct {
  vector x[HK_BLOCK_SITES];
} philox_state;

/* Several states go through each round together to hide the multiplier's latency. */
HK_INLINE void run_philox(const hk_flood *flood, philox_state *states, size_t count) {
#pragma GCC unroll 10
  for (int round = 0; round < HK_PHILOX_ROUNDS; round++)
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
      const vector *x = states[i].x;
      const vector product0 = multiply_even(x[0], HK_PHILOX_M0),
                   product1 = multiply_even(x[2], HK_PHILOX_M1);
      states[i] =
          (philox_state){{xor3(swap_pairs(product1), x[1], flood->keys[round][0]), product1,
                          xor3(swap_pairs(product0), x[3], flood->keys[round][1]), product0}};
    }
}

/* Adds the wanted sites of some blocks to the small counts of their clusters. */
HK_INLINE void count_tested(hk_flood *flood, vector wanted, vector clusters) {
  const vector counts = count_wanted(wanted);
#pragma GCC unroll 2
  for (uint32_t half = 0; half < 2; half++) {
    uint32_t *sums = (uint32_t *)(void *)flood->small_counts[half];
    store(sums, load(sums) + shift_left(counts, 8 * clusters - 32 * half));
  }
}

/* Draws one or two vectors of blocks from `first` on, of which those before `end` are real. It adds
 * to the hits, and returns their new number. */
HK_INLINE size_t draw_blocks(hk_flood *flood, size_t first, size_t end, size_t vectors,
                             size_t hits) {
  hk_flood_scratch *scratch = &flood->scratch;
  const uint32_t shift = flood->stencil_masks.cluster_shift - 34, highest = flood->highest_kept;
  const vector x3 = (vector){0} + (uint32_t)(flood->draw.subsequence >> 32);
  philox_state states[4];
  vector wanted[2];
  if (__builtin_expect(flood->vectors_counted + vectors > UINT8_MAX / HK_BLOCK_SITES, 0))
    hk_settle_counts(flood);
  flood->vectors_counted += (uint32_t)vectors;
#pragma GCC unroll 2
  for (size_t v = 0; v < vectors; v++) {
    const size_t at = first + WIDTH * v;
    const vector low = load(scratch->block_low + at), tagged = load(scratch->block_high + at);
    const vector high = tagged & ((1U << shift) - 1), clusters = tagged >> shift,
                 x2 = clusters + (uint32_t)flood->draw.subsequence;
    wanted[v] = load_first(scratch->wanted + at, end - at);
    states[2 * v] = (philox_state){{low, high, x2, x3}};
    states[2 * v + 1] = (philox_state){{swap_pairs(low), swap_pairs(high), swap_pairs(x2), x3}};
    count_tested(flood, wanted[v], clusters);
  }
  run_philox(flood, states, 2 * vectors);
#pragma GCC unroll 2
  for (size_t v = 0; v < vectors; v++, first += WIDTH) {
    vector low_sites = {0};
#pragma GCC unroll 4
    for (uint32_t site = 0; site < HK_BLOCK_SITES; site++) {
      const vector values = interleave_even(states[2 * v].x[site], states[2 * v + 1].x[site]);
      store(scratch->values[site] + first, values);
      low_sites = mark_up_to(low_sites, 1U << (HK_WANTED_SHIFT + site), values, highest);
    }
    low_sites &= wanted[v];
    const choice hit = non_zero(low_sites);
    store(scratch->hits + hits, compress(low_sites | (word_numbers() + (uint32_t)first), hit));
    hits += count_of(hit);
  }
  return hits;
}

/* The kernel `spread_by_sites`. */
static void spread_by_sites(hk_flood *flood) {
  const size_t blocks = list_blocks(flood, apply_masks(flood));
  size_t first = 0, hits = 0;
  for (; first + WIDTH < blocks; first += 2 * WIDTH)
    hits = draw_blocks(flood, first, blocks, 2, hits);
  if (first < blocks)
    hits = draw_blocks(flood, first, blocks, 1, hits);
  admit_hits(flood, hits);
}

#endif
