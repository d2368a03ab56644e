/* Kernels in plain C. Each instruction set's file includes them, so that the compiler gives them
 * its popcount, shifts and vectors. It first defines VECTOR_BYTES. */
#ifndef HK_HOSHEN_KOPELMAN_KERNELS_COMMON_H
#define HK_HOSHEN_KOPELMAN_KERNELS_COMMON_H

#include "hoshen_kopelman/kernels/kernels.h"
#include "simd/vectors.h"

/* The kernel `deposit`: spreads consecutive bits over the set bits of `mask`, run by run. */
static inline void common_deposit(const uint8_t *from, uint64_t position, const uint64_t *mask,
                                  size_t count, uint64_t *words) {
  for (size_t i = 0; i < count; i++) {
    uint64_t word = 0;
    for (uint64_t rest = mask[i]; rest;) {
      const int start = __builtin_ctzll(rest);
      const uint64_t run = rest & ~(rest + (UINT64_C(1) << start));
      word |= word_at(from, position) << start & run;
      position += (uint64_t)(64 - __builtin_clzll(run) - start);
      rest ^= run;
    }
    words[i] = word;
  }
}

/* The kernel `prune`: keeps the sites with at least `fewest` occupied neighbours. */
static inline size_t common_prune(const uint64_t *words, size_t count, const uint64_t *lengths,
                                  size_t length_count, int fewest, uint64_t *kept) {
  word_vector once[HK_CHUNK_WORDS / VECTOR_WORDS], twice[HK_CHUNK_WORDS / VECTOR_WORDS];
  const size_t vectors = hk_ceil_div(count, VECTOR_WORDS);
  memset(once, 0, vectors * sizeof *once);
  memset(twice, 0, vectors * sizeof *twice);
  for (size_t link = 0; link < length_count; link++) {
    const int64_t length = (int64_t)lengths[link];
    for (size_t i = 0; i < vectors; i++) {
      const word_vector before = words_at(words + VECTOR_WORDS * i, -length);
      const word_vector after = words_at(words + VECTOR_WORDS * i, length);
      twice[i] |= (before & after) | (once[i] & (before | after));
      once[i] |= before | after;
    }
  }
  const word_vector *enough = fewest == 1 ? once : twice;
  for (size_t i = 0; i < vectors; i++) {
    const word_vector both = enough[i] & load_words(words + VECTOR_WORDS * i);
    memcpy(kept + VECTOR_WORDS * i, &both, sizeof both);
  }
  size_t dropped = 0;
  for (size_t i = 0; fewest == 1 && i < count; i++)
    dropped += (size_t)__builtin_popcountll(words[i] ^ kept[i]);
  return dropped;
}

/* The kernel `rank`: marks where nodes start, and counts the nodes up to each word. */
static inline uint32_t common_rank(const hk_plane *plane, size_t first, size_t count,
                                   uint32_t nodes) {
  const uint64_t *bits = plane->bits + first, runs = -(uint64_t)plane->runs;
  const uint64_t *onward = plane->onward + first, *before = onward - 1;
  uint64_t *restrict starts = plane->starts + first;
  uint32_t *restrict ranks = plane->ranks + first;
  for (size_t i = 0; i < count; i++)
    starts[i] = bits[i] & ~((onward[i] << 1 | before[i] >> 63) & runs);
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++)
    ranks[i] = nodes += (uint32_t)__builtin_popcountll(starts[i]);
  for (size_t i = 0; i < count; i++)
    starts[i] >>= 1;
  return nodes;
}

/* Most runs take one step, so that the branch is foreseen. */
static inline void common_write_runs(const uint8_t *bits, uint32_t sites, uint32_t longest,
                                     const uint32_t *starts, const uint32_t *labels, size_t count,
                                     uint32_t *out) {
  enum { STEP = 24, LANES = VECTOR_BYTES / 4, VECTORS = (STEP + LANES - 1) / LANES };
  typedef int32_t label_vector __attribute__((vector_size(VECTOR_BYTES)));
  static const int32_t rising[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                     11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                     22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
  label_vector lanes[VECTORS];
  memcpy(lanes, rising, sizeof lanes);
  for (size_t i = 0; i < count; i++) {
    const label_vector label = (label_vector){0} + (int32_t)labels[i];
    uint32_t site = starts[i], length;
    const uint32_t end = HK_MIN(site + longest, sites);
    do {
      const uint64_t empty = ~(hk_load64(bits + site / 8) >> site % 8) | UINT64_C(1) << STEP;
      length = HK_MIN((uint32_t)__builtin_ctzll(empty), end - site);
#pragma GCC unroll 6
      for (size_t v = 0; v < VECTORS; v++) {
        const label_vector part = label & (lanes[v] < (int32_t)length);
        memcpy(out + site + v * LANES, &part, sizeof part);
      }
      site += STEP;
    } while (length == STEP);
  }
}

/* The kernel `nodes_at`: replaces the positions of sites by the numbers of their nodes. */
static inline void common_nodes_at(const hk_plane *plane, size_t first, uint32_t *positions,
                                   size_t count) {
  for (size_t i = 0; i < count; i++)
    positions[i] = hk_node_at(plane, 64 * first + positions[i]);
}

#ifdef __BMI2__
/* The kernel `deposit` with the instruction pdep. */
static inline void x86_deposit(const uint8_t *from, uint64_t position, const uint64_t *mask,
                               size_t count, uint64_t *words) {
  if (__builtin_cpu_is("amdfam17h")) { /* Zen 1 and 2 take hundreds of cycles for a pdep */
    common_deposit(from, position, mask, count, words);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    const uint64_t sites = mask[i];
    words[i] = _pdep_u64(word_at(from, position), sites);
    position += (uint64_t)__builtin_popcountll(sites);
  }
}
#endif

#endif
