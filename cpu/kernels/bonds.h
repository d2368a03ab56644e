/* The kernels for bonds in plain C, over one operation that the including file supplies. */
#ifndef HK_KERNELS_BONDS_H
#define HK_KERNELS_BONDS_H

#include "kernels/common.h"

/* The low half of each word, times `factor`. */
HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor);

/* The sites whose bond of `rule` is open and leads to one of `words`, from their word `i` on. */
HK_INLINE word_vector leaving(const uint64_t *words, hk_link_rule rule, size_t i) {
  return load_words(rule.mask + i) & words_at(words + i, (int64_t)rule.back);
}

/* The sites at which such a bond from one of `words` arrives. */
HK_INLINE word_vector arriving(const uint64_t *words, hk_link_rule rule, size_t i) {
  return words_at(rule.mask + i, -(int64_t)rule.back) & words_at(words + i, -(int64_t)rule.back);
}

static inline void mark_bonds(const uint64_t *words, size_t count, hk_link_rule rule,
                              hk_scratch *scratch) {
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector links = load_words(scratch->here + i) & arriving(words, rule, i);
    memcpy(scratch->words + i, &links, sizeof links);
  }
}

static inline void common_sift(const uint64_t *words, size_t count, const hk_link_rule *rules,
                               size_t rule_count, const uint64_t *inner, int fewest,
                               uint64_t *kept) {
  word_vector once[HK_CHUNK_WORDS / VECTOR_WORDS], twice[HK_CHUNK_WORDS / VECTOR_WORDS];
  const size_t vectors = hk_ceil_div(count, VECTOR_WORDS);
  memset(once, 0, vectors * sizeof *once);
  memset(twice, 0, vectors * sizeof *twice);
  for (size_t k = 0; k < rule_count; k++) {
    const hk_link_rule rule = rules[k];
    for (size_t i = 0; i < vectors; i++) {
      const word_vector out = leaving(words, rule, VECTOR_WORDS * i),
                        in = arriving(words, rule, VECTOR_WORDS * i);
      twice[i] |= (out & in) | (once[i] & (out | in));
      once[i] |= out | in;
    }
  }
  memcpy(kept, fewest == 1 ? once : twice, vectors * sizeof *once);
  for (size_t i = 0; i < count; i++)
    kept[i] = words[i] & (kept[i] | ~inner[i]);
}

/* Philox with a key for each lane. Only the low half of a lane counts. */
typedef struct {
  word_vector x0, x1, x2, x3, key0, key1;
} keyed_state;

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

HK_INLINE word_vector word_of_block(keyed_state s, word_vector sites) {
  const word_vector odd = -(sites & 1), high = -(sites >> 1 & 1);
  const word_vector first = s.x0 ^ ((s.x0 ^ s.x1) & odd), second = s.x2 ^ ((s.x2 ^ s.x3) & odd);
  return (first ^ ((first ^ second) & high)) & UINT32_MAX;
}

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
  const uint64_t cut = draw->cut;
  size_t found = 0;
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++) {
    hits[found] = (uint32_t)i;
    found += values[i] < cut;
  }
  return found;
}

#endif
