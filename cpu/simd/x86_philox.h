/* What the AVX2 and AVX-512 kernels share. */
#ifndef HK_SIMD_X86_PHILOX_H
#define HK_SIMD_X86_PHILOX_H

#include <immintrin.h>

#include "simd/vectors.h"

/* Consecutive blocks differ only in the counter's lowest word, so most of Philox's first two rounds
 * is the same for all of them. With P0 = M0 * (lowest word), the state after those rounds is
 *
 *   P1 = M1 * (high(P0) ^ mix[0]),   x = { high(P1) ^ mix[1], low(P1), low(P0) ^ mix[2], mix[3] }
 */
static inline void philox_head(const hk_draw *draw, uint64_t block, uint32_t mix[4]) {
  const uint32_t key0 = (uint32_t)draw->seed, key1 = (uint32_t)(draw->seed >> 32);
  const uint64_t first = (uint64_t)HK_PHILOX_M1 * (uint32_t)draw->subsequence;
  const uint64_t second = (uint64_t)HK_PHILOX_M0 * (uint32_t)(first >> 32 ^ block >> 32 ^ key0);
  mix[0] = (uint32_t)(draw->subsequence >> 32) ^ key1;
  mix[1] = (uint32_t)first ^ (key0 + HK_PHILOX_W0);
  mix[2] = (uint32_t)(second >> 32) ^ (key1 + HK_PHILOX_W1);
  mix[3] = (uint32_t)second;
}

/* How many of `groups` come before the counter's lowest word wraps. */
static inline size_t groups_before_wrap(uint64_t first, size_t groups) {
  const uint64_t period = (UINT64_C(1) << 32) / HK_GROUP_BLOCKS;
  return HK_MIN(groups, period - first % period);
}

/* Returns the low (0) or high (1) half of Philox's key in this round. */
static inline uint32_t round_key(const hk_draw *draw, int round, int half) {
  return (uint32_t)(draw->seed >> (32 * half)) +
         (uint32_t)round * (half ? HK_PHILOX_W1 : HK_PHILOX_W0);
}

#endif
