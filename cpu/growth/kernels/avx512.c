/* Growth's kernels for AVX-512. */
#define VECTOR_BYTES 64
#include <immintrin.h>

#include "growth/kernels/kernels.h"
#include "simd/vectors.h"

enum { WIDTH = 16 };
typedef uint32_t vector __attribute__((vector_size(VECTOR_BYTES)));
typedef __mmask16 choice;

HK_INLINE choice non_zero(vector words) {
  return _mm512_test_epi32_mask((__m512i)words, (__m512i)words);
}

HK_INLINE vector mark_up_to(vector marks, uint32_t mark, vector values, uint32_t highest) {
  const choice low = _mm512_cmple_epu32_mask((__m512i)values, _mm512_set1_epi32((int)highest));
  return (vector)_mm512_mask_or_epi32((__m512i)marks, low, (__m512i)marks,
                                      _mm512_set1_epi32((int)mark));
}

HK_INLINE size_t count_of(choice chosen) {
  return (size_t)__builtin_popcount(chosen);
}

HK_INLINE vector compress(vector words, choice chosen) {
  return (vector)_mm512_mask_compress_epi32((__m512i)words, chosen, (__m512i)words);
}

HK_INLINE vector word_numbers(void) {
  return (vector){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
}

HK_INLINE vector load_first(const uint32_t *from, size_t count) {
  return (vector)load_words(from) & (vector)(word_numbers() < (uint32_t)count);
}

HK_INLINE vector repeat_eight(const uint32_t *from) {
  return (vector)_mm512_broadcast_i32x8(_mm256_loadu_si256((const __m256i *)from));
}

HK_INLINE vector look_up(vector table, vector indices) {
  return (vector)_mm512_permutexvar_epi32((__m512i)indices, (__m512i)table);
}

HK_INLINE vector half_for_each_word(const uint64_t *of_tiles, uint32_t half) {
  const vector two = (vector)_mm512_castsi128_si512(_mm_loadu_si128((const __m128i *)of_tiles));
  return look_up(two, word_numbers() / HK_TILE_WORDS * 2 + half);
}

HK_INLINE vector shift_a_block_to_top(vector words) {
  return (vector)_mm512_lzcnt_epi32((__m512i)words) & HK_WANTED_SHIFT;
}

HK_INLINE vector count_wanted(vector wanted) {
  return look_up((vector){0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4},
                 wanted >> HK_WANTED_SHIFT);
}

/* A shift by 32 or more gives 0. */
HK_INLINE vector shift_left(vector words, vector shifts) {
  return (vector)_mm512_sllv_epi32((__m512i)words, (__m512i)shifts);
}

HK_INLINE vector multiply_even(vector words, uint32_t factor) {
  return (vector)_mm512_mul_epu32((__m512i)words, _mm512_set1_epi64(factor));
}

HK_INLINE vector swap_pairs(vector words) {
  return (vector)_mm512_shuffle_epi32((__m512i)words, _MM_PERM_CDAB);
}

HK_INLINE vector interleave_even(vector first, vector second) {
  return (vector)_mm512_mask_shuffle_epi32((__m512i)first, 0xaaaa, (__m512i)second, _MM_PERM_CDAB);
}

HK_INLINE vector xor3(vector a, vector b, uint32_t c) {
  return (vector)_mm512_ternarylogic_epi32((__m512i)a, (__m512i)b, _mm512_set1_epi32((int)c), 0x96);
}

#include "growth/kernels/bonds.h"
#include "growth/kernels/sites_x86.h"

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector)multiply_even((vector)words, factor);
}

HK_INLINE uint64_t words_equal(word_vector words, uint64_t word) {
  return _mm512_cmpeq_epi64_mask((__m512i)words, _mm512_set1_epi64((long long)word));
}

HK_INLINE uint64_t values_below(word_vector words, uint64_t cutoff) {
  return _mm512_cmplt_epu64_mask((__m512i)(words & UINT32_MAX),
                                 _mm512_set1_epi64((long long)cutoff));
}

const hk_growth_kernels hk_growth_kernels_avx512 = {spread_by_sites, spread_by_bonds, spread_on_net,
                                                    arrive_on_net, add_keys};
