/* Vectors of 64-bit words in plain C, as wide as the instruction set that the including file is
 * compiled for. That file first defines VECTOR_BYTES. */
#ifndef HK_SIMD_VECTORS_H
#define HK_SIMD_VECTORS_H

#include "base/arith.h"
#include "base/bits.h"
#include "simd/simd.h"

#define HK_INLINE static inline __attribute__((always_inline))

typedef uint64_t word_vector __attribute__((vector_size(VECTOR_BYTES)));
enum { VECTOR_WORDS = VECTOR_BYTES / 8 };

/* Loads a vector of words from any address. */
HK_INLINE word_vector load_words(const void *bytes) {
  word_vector words;
  memcpy(&words, bytes, sizeof words);
#if VECTOR_BYTES > 16
  __asm__("" : "+v"(words)); /* or GCC repeats the unaligned load for each use */
#endif
  return words;
}

/* The 64 bits from `position` on. */
HK_INLINE uint64_t word_at(const uint8_t *bits, uint64_t position) {
  const uint8_t *bytes = bits + position / 8;
  return hk_load64(bytes) >> (position % 8) | hk_load64(bytes + 1) << (8 - position % 8);
}

/* As word_at, for a `position` that may be before `words`. */
HK_INLINE word_vector words_at(const uint64_t *words, int64_t position) {
  const uint64_t shift = (uint64_t)position % 8;
  const uint8_t *bytes = (const uint8_t *)words + (position - (int64_t)shift) / 8;
  const word_vector shifts = (word_vector){0} + shift;
  return load_words(bytes) >> shifts | load_words(bytes + 1) << (8 - shifts);
}

#endif
