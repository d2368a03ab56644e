/* The Hoshen-Kopelman kernels for bonds, in plain C. They find the open bonds between the sites of
 * a bit array by whole-word operations. A *rule* stands for one direction of bonds: its mask has a
 * bit at each site that an open one leaves, and the bond ends `back` bits later. */
#ifndef HK_HOSHEN_KOPELMAN_KERNELS_BONDS_H
#define HK_HOSHEN_KOPELMAN_KERNELS_BONDS_H

#include "hoshen_kopelman/kernels/common.h"

/* The sites whose bond of `rule` is open and leads to one of `words`, from their word `i` on. */
HK_INLINE word_vector leaving(const uint64_t *words, hk_link_rule rule, size_t i) {
  return load_words(rule.mask + i) & words_at(words + i, (int64_t)rule.back);
}

/* The sites at which such a bond from one of `words` arrives. */
HK_INLINE word_vector arriving(const uint64_t *words, hk_link_rule rule, size_t i) {
  return words_at(rule.mask + i, -(int64_t)rule.back) & words_at(words + i, -(int64_t)rule.back);
}

/* Marks the sites at which an open bond of this rule arrives. */
static inline void mark_bonds(const uint64_t *words, size_t count, hk_link_rule rule,
                              hk_scratch *scratch) {
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector links = load_words(scratch->here + i) & arriving(words, rule, i);
    memcpy(scratch->words + i, &links, sizeof links);
  }
}

/* The kernel `sift`: keeps the sites with at least `fewest` open bonds, and those not in `inner`.
 */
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

#endif
