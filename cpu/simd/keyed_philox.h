/* Philox with another key in each lane, as bonds need it: each bond number has a field of its own.
 * The including file supplies one operation. */
#ifndef HK_SIMD_KEYED_PHILOX_H
#define HK_SIMD_KEYED_PHILOX_H

#include "simd/vectors.h"

/* The low half of each word, times `factor`. */
HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor);

/* Philox with a key for each lane. Only the low half of a lane counts. */
typedef struct {
  word_vector x0, x1, x2, x3, key0, key1;
} keyed_state;

/* Does one round of Philox, and advances the keys. */
HK_INLINE keyed_state keyed_round(keyed_state s) {
  const word_vector product0 = multiply_low(s.x0, HK_PHILOX_M0),
                    product1 = multiply_low(s.x2, HK_PHILOX_M1);
  return (keyed_state){product1 >> 32 ^ (s.x1 ^ s.key0),
                       product1,
                       product0 >> 32 ^ (s.x3 ^ s.key1),
                       product0,
                       s.key0 + HK_PHILOX_W0,
                       s.key1 + HK_PHILOX_W1};
}

/* Returns, in each lane, the word of the block that belongs to the lane's site. */
HK_INLINE word_vector word_of_block(keyed_state s, word_vector sites) {
  const word_vector odd = -(sites & 1), high = -(sites >> 1 & 1);
  const word_vector first = s.x0 ^ ((s.x0 ^ s.x1) & odd), second = s.x2 ^ ((s.x2 ^ s.x3) & odd);
  return (first ^ ((first ^ second) & high)) & UINT32_MAX;
}

/* The kernel `pick`: draws the value of each site under its own seed, and lists those below the
 * cutoff. */
static inline size_t common_pick(const hk_draw *draw, const uint64_t *sites, const uint64_t *seeds,
                                 size_t count, uint64_t *values, uint32_t *hits) {
  enum { AT_ONCE = 2 };
  const word_vector subsequence = (word_vector){0} + draw->subsequence;
  for (size_t i = 0; i < count; i += AT_ONCE * VECTOR_WORDS) {
    keyed_state states[AT_ONCE];
    for (size_t v = 0; v < AT_ONCE; v++) {
      const word_vector blocks = load_words(sites + i + v * VECTOR_WORDS) / HK_BLOCK_SITES,
                        keys = load_words(seeds + i + v * VECTOR_WORDS);
      states[v] =
          (keyed_state){blocks, blocks >> 32, subsequence, subsequence >> 32, keys, keys >> 32};
    }
#pragma GCC unroll 10
    for (int round = 0; round < HK_PHILOX_ROUNDS; round++)
      for (size_t v = 0; v < AT_ONCE; v++)
        states[v] = keyed_round(states[v]);
    for (size_t v = 0; v < AT_ONCE; v++) {
      const word_vector picked = word_of_block(states[v], load_words(sites + i + v * VECTOR_WORDS));
      memcpy(values + i + v * VECTOR_WORDS, &picked, sizeof picked);
    }
  }
  const uint64_t cutoff = draw->cutoff;
  size_t found = 0;
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++) {
    hits[found] = (uint32_t)i;
    found += values[i] < cutoff;
  }
  return found;
}

#endif
