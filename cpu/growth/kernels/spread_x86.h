/* The middle steps of growth's kernel, over a few vector operations that the including file defines
 * first. A `vector` has WIDTH words of 32 bits, and a `choice` picks some of them. */
#ifndef HK_GROWTH_KERNELS_SPREAD_X86_H
#define HK_GROWTH_KERNELS_SPREAD_X86_H

#include "growth/kernels/spread.h"

HK_INLINE vector load(const void *from) {
  return (vector)load_words(from);
}

HK_INLINE void store(uint32_t *to, vector words) {
  memcpy(to, &words, sizeof words);
}

/* Appends the words that have sites left, with their blocks. */
HK_INLINE size_t keep_rest(hk_flood_scratch *scratch, size_t at, vector rest, vector low,
                           vector high) {
  const choice kept = non_zero(rest);
  store(scratch->rest + at, compress(rest, kept));
  store(scratch->rest_low + at, compress(low, kept));
  store(scratch->rest_high + at, compress(high, kept));
  return at + count_of(kept);
}

/* Each round takes one block from every word that has any left. */
HK_INLINE size_t list_lanes(hk_flood *flood, size_t stencil_masks) {
  hk_flood_scratch *scratch = &flood->scratch;
  const vector word_low = repeat_eight(flood->stencil_masks.word_low),
               word_high = repeat_eight(flood->stencil_masks.word_high);
  const vector blocks = repeat_eight(flood->stencil_masks.blocks);
  size_t left = 0, lanes = 0;
  for (size_t i = 0; i < stencil_masks; i += WIDTH / HK_TILE_WORDS)
    left = keep_rest(scratch, left, load(scratch->fresh + i),
                     half_for_each_word(scratch->tiles + i, 0) | word_low,
                     half_for_each_word(scratch->tiles + i, 1) | word_high);
  for (size_t kept = 0; left > 0; lanes += left, left = kept, kept = 0)
    for (size_t i = 0; i < left; i += WIDTH) {
      const vector rest = load_first(scratch->rest + i, left - i),
                   shift = shift_a_block_to_top(rest);
      const vector low = load(scratch->rest_low + i), high = load(scratch->rest_high + i);
      const vector wanted = rest << shift & 15U << HK_WANTED_SHIFT;
      store(scratch->lane_low + lanes + i, low | look_up(blocks, shift / HK_BLOCK_SITES));
      store(scratch->lane_high + lanes + i, high | wanted);
      kept = keep_rest(scratch, kept, rest ^ wanted >> shift, low, high);
    }
  return lanes;
}

/* Only the even words count. */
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

typedef struct {
  size_t hits;
  vector tested;
} findings;

/* Draws one or two vectors of lanes from `first` on, of which those before `end` are real. */
HK_INLINE void draw_lanes(hk_flood *flood, size_t first, size_t end, size_t vectors,
                          findings *found) {
  hk_flood_scratch *scratch = &flood->scratch;
  const vector x2 = (vector){0} + flood->subsequence[0], x3 = (vector){0} + flood->subsequence[1];
  const uint32_t highest = (uint32_t)(flood->discard_cutoff - 1);
  philox_state states[4];
  vector wanted[2];
#pragma GCC unroll 2
  for (size_t v = 0; v < vectors; v++) {
    const vector low = load(scratch->lane_low + first + WIDTH * v);
    wanted[v] = load_first(scratch->lane_high + first + WIDTH * v, end - first - WIDTH * v);
    const vector high = wanted[v] % (1U << HK_WANTED_SHIFT);
    states[2 * v] = (philox_state){{low, high, x2, x3}};
    states[2 * v + 1] = (philox_state){{swap_pairs(low), swap_pairs(high), x2, x3}};
    found->tested += count_wanted(wanted[v]);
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
    store(scratch->hits + found->hits,
          compress(low_sites | (word_numbers() + (uint32_t)first), hit));
    found->hits += count_of(hit);
  }
}

static void spread(hk_flood *flood) {
  const size_t lanes = list_lanes(flood, apply_masks(flood));
  findings found = {0};
  size_t first = 0;
  for (; first + WIDTH < lanes; first += 2 * WIDTH)
    draw_lanes(flood, first, lanes, 2, &found);
  if (first < lanes)
    draw_lanes(flood, first, lanes, 1, &found);
  flood->tested += sum_of(found.tested);
  admit_hits(flood, found.hits);
}

#endif
