/* The shared kernels for AVX-512: Philox4x32-10 across the lanes of vectors, and lists of set bits.
 */
#include "simd/avx512_bits.h"

#include "simd/keyed_philox.h"
#include "simd/ranges.h"
#include "simd/x86_philox.h"

enum { LANES = 8, VECTORS = HK_GROUP_BLOCKS / LANES };

/* Eight blocks, one in each 64-bit lane. Only the low half of a lane counts. */
typedef struct {
  __m512i x0, x1, x2, x3;
} philox_state;

typedef struct {
  __m512i round[HK_PHILOX_ROUNDS][2];
} philox_keys;

HK_INLINE __m512i swap_halves(__m512i lanes) {
  return _mm512_shuffle_epi32(lanes, _MM_PERM_CDAB);
}

HK_INLINE __m512i xor3(__m512i a, __m512i b, __m512i c) {
  return _mm512_ternarylogic_epi32(a, b, c, 0x96);
}

/* In this order of blocks, interleaving the lanes of two vectors puts the sites in order. */
HK_INLINE __m512i lane_blocks(void) {
  return _mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7);
}

HK_INLINE void spread_keys(const hk_draw *draw, philox_keys *keys) {
  for (int round = 0; round < HK_PHILOX_ROUNDS; round++)
    for (int half = 0; half < 2; half++)
      keys->round[round][half] = spread(round_key(draw, round, half));
}

/* Several vectors go through each round together to hide the multiplier's latency. */
HK_INLINE void middle_rounds(philox_state state[VECTORS], const philox_keys *keys, int first) {
#pragma GCC unroll 9
  for (int round = first; round < HK_PHILOX_ROUNDS - 1; round++)
#pragma GCC unroll 4
    for (int v = 0; v < VECTORS; v++) {
      const __m512i product0 = _mm512_mul_epu32(state[v].x0, spread(HK_PHILOX_M0));
      const __m512i product1 = _mm512_mul_epu32(state[v].x2, spread(HK_PHILOX_M1));
      state[v] =
          (philox_state){xor3(swap_halves(product1), state[v].x1, keys->round[round][0]), product1,
                         xor3(swap_halves(product0), state[v].x3, keys->round[round][1]), product0};
    }
}

/* Gives the values of 32 sites in order. */
HK_INLINE void last_round(philox_state state, const philox_keys *keys, __m512i values[2]) {
  const __m512i *key = keys->round[HK_PHILOX_ROUNDS - 1];
  const __m512i product0 = swap_halves(_mm512_mul_epu32(state.x0, spread(HK_PHILOX_M0)));
  const __m512i product1 = swap_halves(_mm512_mul_epu32(state.x2, spread(HK_PHILOX_M1)));
  const __m512i x01 = _mm512_mask_ternarylogic_epi32(product1, 0x5555, state.x1, key[0], 0x96);
  const __m512i x23 = _mm512_mask_ternarylogic_epi32(product0, 0x5555, state.x3, key[1], 0x96);
  values[0] = _mm512_unpacklo_epi64(x01, x23);
  values[1] = _mm512_unpackhi_epi64(x01, x23);
}

/* Ends a group; `values` may be NULL. */
HK_INLINE void emit(const philox_state state[VECTORS], const philox_keys *keys, __m512i highest,
                    uint64_t *bits, uint32_t *values) {
#pragma GCC unroll 4
  for (size_t v = 0; v < VECTORS; v++) {
    __m512i sixteen[2];
    last_round(state[v], keys, sixteen);
    for (size_t half = 0; half < 2; half++) {
      const __mmask16 occupied = _mm512_cmple_epu32_mask(sixteen[half], highest);
      memcpy((uint8_t *)bits + 4 * v + 2 * half, &occupied, sizeof occupied);
      if (values)
        _mm512_storeu_si512(values + 32 * v + 16 * half, sixteen[half]);
    }
  }
}

static void fill(const hk_draw *draw, uint64_t first, size_t groups, uint64_t *bits) {
  philox_keys keys;
  spread_keys(draw, &keys);
  const __m512i highest = _mm512_set1_epi32((int)(uint32_t)(draw->cutoff - 1));
  const __m512i stride = _mm512_set1_epi64((long long)LANES * HK_PHILOX_M0);
  while (groups > 0) {
    uint32_t head[4];
    philox_head(draw, first * HK_GROUP_BLOCKS, head);
    const __m512i mix[4] = {spread(head[0]), spread(head[1]), spread(head[2]), spread(head[3])};
    __m512i product0 = _mm512_mul_epu32(
        _mm512_add_epi64(spread((uint32_t)(first * HK_GROUP_BLOCKS)), lane_blocks()),
        spread(HK_PHILOX_M0));
    const size_t count = groups_before_wrap(first, groups);
    for (size_t group = 0; group < count; group++, bits += HK_GROUP_SITES / 64) {
      philox_state state[VECTORS];
#pragma GCC unroll 4
      for (int v = 0; v < VECTORS; v++) {
        const __m512i product1 =
            _mm512_mul_epu32(_mm512_xor_si512(swap_halves(product0), mix[0]), spread(HK_PHILOX_M1));
        state[v] = (philox_state){_mm512_xor_si512(swap_halves(product1), mix[1]), product1,
                                  _mm512_xor_si512(product0, mix[2]), mix[3]};
        product0 = _mm512_add_epi64(product0, stride);
      }
      middle_rounds(state, &keys, 2);
      emit(state, &keys, highest, bits, NULL);
    }
    first += count;
    groups -= count;
  }
}

static void probe(const hk_draw *draw, const uint64_t *blocks, size_t groups, uint64_t *bits,
                  uint32_t *values) {
  philox_keys keys;
  spread_keys(draw, &keys);
  const __m512i highest = _mm512_set1_epi32((int)(uint32_t)(draw->cutoff - 1));
  const __m512i x2 = spread((uint32_t)draw->subsequence);
  const __m512i x3 = spread((uint32_t)(draw->subsequence >> 32));
  for (size_t group = 0; group < groups; group++) {
    philox_state state[VECTORS];
#pragma GCC unroll 4
    for (int v = 0; v < VECTORS; v++, blocks += LANES) {
      const __m512i counter = _mm512_permutexvar_epi64(lane_blocks(), _mm512_loadu_si512(blocks));
      state[v] = (philox_state){counter, swap_halves(counter), x2, x3};
    }
    middle_rounds(state, &keys, 0);
    emit(state, &keys, highest, bits + group * HK_GROUP_SITES / 64,
         values + group * HK_GROUP_SITES);
  }
}

static size_t list_rising(const uint64_t *words, size_t count, uint32_t *positions) {
  uint32_t *next = positions;
  __m512i numbers = lane_numbers();
#pragma GCC unroll 4
  for (size_t i = 0; i < 4 * count; i++) {
    __mmask16 set;
    memcpy(&set, (const uint8_t *)words + 2 * i, sizeof set);
    _mm512_storeu_si512(next, _mm512_mask_compress_epi32(numbers, set, numbers));
    next += __builtin_popcount(set);
    numbers = _mm512_add_epi32(numbers, _mm512_set1_epi32(16));
  }
  return (size_t)(next - positions);
}

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector)_mm512_mul_epu32((__m512i)words, spread(factor));
}

const hk_simd_kernels hk_simd_kernels_avx512 = {
    HK_SIMD_AVX512, fill, probe, common_pick, pack, list_unordered, list_rising, common_mark_range};
