/* Growth's kernels for AVX2. */
#define VECTOR_BYTES 32
#include "growth/kernels/kernels.h"
#include "simd/avx2_lanes.h"

enum { WIDTH = 8 };
typedef uint32_t vector __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t signed_vector __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t choice;

HK_INLINE choice non_zero(vector words) {
  return lanes_where((__m256i)(words == 0)) ^ 255;
}

HK_INLINE vector mark_up_to(vector marks, uint32_t mark, vector values, uint32_t highest) {
  return marks | ((vector)(values <= highest) & mark);
}

HK_INLINE size_t count_of(choice chosen) {
  return (size_t)__builtin_popcount(chosen);
}

HK_INLINE vector look_up(vector table, vector indices) {
  return (vector)_mm256_permutevar8x32_epi32((__m256i)table, (__m256i)indices);
}

HK_INLINE vector compress(vector words, choice chosen) {
  return look_up(words, (vector)set_lanes(chosen));
}

HK_INLINE vector word_numbers(void) {
  return (vector){0, 1, 2, 3, 4, 5, 6, 7};
}

HK_INLINE vector load_first(const uint32_t *from, size_t count) {
  return (vector)load_words(from) & (vector)((signed_vector)word_numbers() < (int32_t)count);
}

HK_INLINE vector repeat_eight(const uint32_t *from) {
  return (vector)load_words(from);
}

HK_INLINE vector half_for_each_word(const uint64_t *of_tiles, uint32_t half) {
  uint32_t word;
  memcpy(&word, (const char *)of_tiles + sizeof word * half, sizeof word);
  return (vector){0} + word;
}

/* The lowest block, by the exponent of its lowest bit as a float, whose bias is 127. */
HK_INLINE vector shift_a_block_to_top(vector words) {
  const vector exponent = (vector)_mm256_cvtepi32_ps((__m256i)(words & -words)) >> 23;
  return ~(exponent + 1) & HK_WANTED_SHIFT;
}

HK_INLINE vector count_wanted(vector wanted) {
  const __m128i counts = _mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4);
  return (vector)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(counts),
                                     (__m256i)(wanted >> HK_WANTED_SHIFT));
}

HK_INLINE vector swap_pairs(vector words) {
  return (vector)_mm256_shuffle_epi32((__m256i)words, 0xb1);
}

/* A shift by 32 or more gives 0. */
HK_INLINE vector shift_left(vector words, vector shifts) {
  return (vector)_mm256_sllv_epi32((__m256i)words, (__m256i)shifts);
}

HK_INLINE vector multiply_even(vector words, uint32_t factor) {
  return (vector)_mm256_mul_epu32((__m256i)words, _mm256_set1_epi64x(factor));
}

HK_INLINE vector interleave_even(vector first, vector second) {
  return (vector)_mm256_blend_epi32((__m256i)first, (__m256i)swap_pairs(second), 0xaa);
}

HK_INLINE vector xor3(vector a, vector b, uint32_t c) {
  return a ^ (b ^ c);
}

#include "growth/kernels/bonds.h"
#include "growth/kernels/sites_x86.h"

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector)multiply_even((vector)words, factor);
}

HK_INLINE uint64_t words_equal(word_vector words, uint64_t word) {
  return (unsigned)_mm256_movemask_pd((__m256d)(words == word));
}

HK_INLINE uint64_t values_below(word_vector words, uint64_t cutoff) {
  return (unsigned)_mm256_movemask_pd((__m256d)((words & UINT32_MAX) - cutoff));
}

const hk_growth_kernels hk_growth_kernels_avx2 = {spread_by_sites, spread_by_bonds, spread_on_net,
                                                  arrive_on_net, add_keys};
