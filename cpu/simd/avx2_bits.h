/* The operations on bit arrays for AVX2 that other kernels inline. simd.h describes them. */
#ifndef HK_SIMD_AVX2_BITS_H
#define HK_SIMD_AVX2_BITS_H

#define VECTOR_BYTES 32
#include "simd/avx2_lanes.h"
#include "simd/vectors.h"

/* Returns a vector with the value in each 32-bit lane. */
HK_INLINE __m256i spread(uint32_t value) {
  return _mm256_set1_epi32((int)value);
}

/* Loads a vector from any address. */
HK_INLINE __m256i load(const void *from) {
  return _mm256_loadu_si256(from);
}

/* The kernel `pack`: sets a bit for each byte that lies in the range. */
static void pack(const uint8_t *bytes, size_t count, hk_byte_range range, uint64_t *words) {
  const __m256i low = _mm256_set1_epi8((char)range.low), span = _mm256_set1_epi8((char)range.span);
  for (size_t half = 0; half < 2 * count; half++) {
    const __m256i above = _mm256_sub_epi8(load(bytes + 32 * half), low);
    const int chosen = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(above, span), above));
    memcpy((uint8_t *)words + 4 * half, &chosen, sizeof chosen);
  }
}

/* Half words that still have bits, each with the position of its lowest bit less 127, the bias of
 * a float's exponent. */
typedef struct {
  uint32_t rest[2 * HK_CHUNK_WORDS + HK_VECTOR_SLACK], base[2 * HK_CHUNK_WORDS + HK_VECTOR_SLACK];
} half_words;

/* Stores those of the first `lanes` half words that have a bit left, and returns the new count. */
HK_INLINE size_t keep_non_zero(half_words *list, size_t at, size_t lanes, __m256i rest,
                               __m256i base) {
  const uint32_t zero = lanes_where(_mm256_cmpeq_epi32(rest, _mm256_setzero_si256()));
  const uint32_t keep = _bzhi_u32(~zero, (unsigned)HK_MIN(lanes, 8));
  const __m256i order = set_lanes(keep);
  _mm256_storeu_si256((__m256i *)(list->rest + at), _mm256_permutevar8x32_epi32(rest, order));
  _mm256_storeu_si256((__m256i *)(list->base + at), _mm256_permutevar8x32_epi32(base, order));
  return at + (size_t)__builtin_popcount(keep);
}

/* Each round takes the lowest bit of every half word that has any left. */
static size_t list_unordered(const uint64_t *words, size_t count, uint32_t *positions) {
  half_words list;
  size_t left = 0, found = 0, i = 0;
  __m256i base = _mm256_setr_epi32(-127, -95, -63, -31, 1, 33, 65, 97);
  for (; i + VECTOR_WORDS <= count;
       i += VECTOR_WORDS, base = _mm256_add_epi32(base, _mm256_set1_epi32(256)))
    left = keep_non_zero(&list, left, 8, load(words + i), base);
  left = keep_non_zero(&list, left, 2 * (count - i), load(words + i), base);
  for (size_t kept = 0; left > 0; found += left, left = kept, kept = 0)
    for (i = 0; i < left; i += 8) {
      const __m256i rest = load(list.rest + i);
      const __m256i less = _mm256_add_epi32(rest, _mm256_set1_epi32(-1));
      const __m256i lowest =
          _mm256_castps_si256(_mm256_cvtepi32_ps(_mm256_andnot_si256(less, rest)));
      const __m256i exponent = _mm256_srli_epi32(_mm256_add_epi32(lowest, lowest), 24);
      base = load(list.base + i);
      _mm256_storeu_si256((__m256i *)(positions + found + i), _mm256_add_epi32(base, exponent));
      kept = keep_non_zero(&list, kept, left - i, _mm256_and_si256(rest, less), base);
    }
  return found;
}

#endif
