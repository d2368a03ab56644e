/* The operations on bit arrays for AVX-512 that other kernels inline. simd.h describes them. */
#ifndef HK_SIMD_AVX512_BITS_H
#define HK_SIMD_AVX512_BITS_H

#define VECTOR_BYTES 64
#include <immintrin.h>

#include "simd/vectors.h"

/* Returns a vector with the value in each 64-bit lane. */
HK_INLINE __m512i spread(uint32_t value) {
  return _mm512_set1_epi64(value);
}

/* The kernel `pack`: sets a bit for each byte that lies in the range. */
static void pack(const uint8_t *bytes, size_t count, hk_byte_range range, uint64_t *words) {
  const __m512i low = _mm512_set1_epi8((char)range.low), span = _mm512_set1_epi8((char)range.span);
  for (size_t i = 0; i < count; i++)
    words[i] =
        _mm512_cmple_epu8_mask(_mm512_sub_epi8(_mm512_loadu_si512(bytes + 64 * i), low), span);
}

/* Returns a vector in which each 32-bit lane holds its own number. */
HK_INLINE __m512i lane_numbers(void) {
  return _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

/* Returns the mask of the first `count` lanes, or of all 16. */
HK_INLINE __mmask16 first_lanes(size_t count) {
  return (__mmask16)_bzhi_u32(0xffff, (unsigned)HK_MIN(count, 16));
}

/* Half words that still have bits, each with the position of its top bit. */
typedef struct {
  _Alignas(64) uint32_t rest[2 * HK_CHUNK_WORDS + HK_VECTOR_SLACK],
      top[2 * HK_CHUNK_WORDS + HK_VECTOR_SLACK];
} half_words;

/* Stores those half words in `lanes` that have a bit left, and returns the new count. */
HK_INLINE size_t keep_non_zero(half_words *list, size_t at, __mmask16 lanes, __m512i rest,
                               __m512i top) {
  const __mmask16 keep = _mm512_mask_test_epi32_mask(lanes, rest, rest);
  _mm512_storeu_si512(list->rest + at, _mm512_mask_compress_epi32(rest, keep, rest));
  _mm512_storeu_si512(list->top + at, _mm512_mask_compress_epi32(top, keep, top));
  return at + (size_t)__builtin_popcount(keep);
}

/* Each round takes the lowest bit of every half word that has any left. */
static size_t list_unordered(const uint64_t *words, size_t count, uint32_t *positions) {
  half_words list;
  size_t left = 0, found = 0, i = 0;
  __m512i top = _mm512_add_epi32(_mm512_slli_epi32(lane_numbers(), 5), _mm512_set1_epi32(31));
  for (; i + VECTOR_WORDS <= count;
       i += VECTOR_WORDS, top = _mm512_add_epi32(top, _mm512_set1_epi32(512)))
    left = keep_non_zero(&list, left, 0xffff, _mm512_loadu_si512(words + i), top);
  left =
      keep_non_zero(&list, left, first_lanes(2 * (count - i)), _mm512_loadu_si512(words + i), top);
  while (left > 0) {
    size_t kept = 0;
    for (i = 0; i < left; i += 16) {
      const __m512i rest = _mm512_loadu_si512(list.rest + i);
      const __m512i less = _mm512_add_epi32(rest, _mm512_set1_epi32(-1));
      top = _mm512_loadu_si512(list.top + i);
      _mm512_storeu_si512(positions + found + i,
                          _mm512_sub_epi32(top, _mm512_lzcnt_epi32(_mm512_xor_si512(rest, less))));
      kept = keep_non_zero(&list, kept, first_lanes(left - i), _mm512_and_si512(rest, less), top);
    }
    found += left;
    left = kept;
  }
  return found;
}

#endif
