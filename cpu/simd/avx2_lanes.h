/* Choosing among the eight 32-bit lanes of an AVX2 vector. */
#ifndef HK_SIMD_AVX2_LANES_H
#define HK_SIMD_AVX2_LANES_H

#include <immintrin.h>

#include "simd/vectors.h"

/* Turns the result of a comparison into one bit for each lane. */
HK_INLINE uint32_t lanes_where(__m256i all_ones) {
  return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(all_ones));
}

/* For each byte, the numbers of its set bits, lowest first, one in each byte of the entry. AVX2 has
 * no instruction to compress lanes, and pext is slow on early Zen. */
#define LANE_IF_SET(mask, lane)                                                                    \
  ((uint64_t)((mask) >> (lane)&1) * (lane) << 8 * __builtin_popcount((mask) % (1 << (lane))))
#define SET_LANES(m)                                                                               \
  (LANE_IF_SET(m, 1) | LANE_IF_SET(m, 2) | LANE_IF_SET(m, 3) | LANE_IF_SET(m, 4) |                 \
   LANE_IF_SET(m, 5) | LANE_IF_SET(m, 6) | LANE_IF_SET(m, 7))
#define FOUR(m) SET_LANES(m), SET_LANES((m) + 1), SET_LANES((m) + 2), SET_LANES((m) + 3)
#define SIXTEEN(m) FOUR(m), FOUR((m) + 4), FOUR((m) + 8), FOUR((m) + 12)
#define SIXTY_FOUR(m) SIXTEEN(m), SIXTEEN((m) + 16), SIXTEEN((m) + 32), SIXTEEN((m) + 48)
static const uint64_t set_lanes_of[256] = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128),
                                           SIXTY_FOUR(192)};

/* Returns the permutation that moves the lanes of `mask` to the front. */
HK_INLINE __m256i set_lanes(uint32_t mask) {
  return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&set_lanes_of[mask]));
}

#endif
