/* The shared kernels for AVX2: Philox4x32-10 across the lanes of vectors, and lists of set bits. */
#include "simd/avx2_bits.h"

#include "simd/keyed_philox.h"
#include "simd/ranges.h"
#include "simd/x86_philox.h"

enum { LANES = 4, STATE_BLOCKS = 8, STATES = HK_GROUP_BLOCKS / STATE_BLOCKS };

/* Eight blocks. Gathering the high halves of products in one step swaps the middle lanes of each
 * four, so x1 and x3, which those meet, are kept swapped against x0 and x2. */
typedef struct {
  __m256i x0, x1, x2, x3;
} philox_state;

typedef struct {
  __m256i round[HK_PHILOX_ROUNDS][2];
  __m256i highest;
} philox_keys;

typedef struct {
  __m256i high, low;
} product;

#define PICK_LANES(a, b, choice)                                                                   \
  _mm256_castps_si256(_mm256_shuffle_ps(_mm256_castsi256_ps(a), _mm256_castsi256_ps(b), choice))

/* The high halves come out swapped, and the low ones too if it is the `last`. */
HK_INLINE product multiply(__m256i words, uint32_t factor, bool last) {
  const __m256i even = _mm256_mul_epu32(words, spread(factor));
  const __m256i odd = _mm256_mul_epu32(_mm256_shuffle_epi32(words, 0xb1), spread(factor));
  return (product){PICK_LANES(even, odd, 0xdd),
                   last ? PICK_LANES(even, odd, 0x88)
                        : _mm256_blend_epi32(even, _mm256_slli_epi64(odd, 32), 0xaa)};
}

HK_INLINE void spread_keys(const hk_draw *draw, philox_keys *keys) {
  keys->highest = spread((uint32_t)(draw->cutoff - 1));
  for (int round = 0; round < HK_PHILOX_ROUNDS; round++) {
    keys->round[round][0] = spread(round_key(draw, round, 0));
    keys->round[round][1] = spread(round_key(draw, round, 1));
  }
}

/* From an even round on, after which all four words have their lanes as x0 had. */
HK_INLINE void finish_rounds(philox_state state[STATES], const philox_keys *keys, int first) {
#pragma GCC unroll 10
  for (int round = first; round < HK_PHILOX_ROUNDS; round++)
#pragma GCC unroll 4
    for (int s = 0; s < STATES; s++) {
      const bool last = round == HK_PHILOX_ROUNDS - 1;
      const product zero = multiply(state[s].x0, HK_PHILOX_M0, last);
      const product one = multiply(state[s].x2, HK_PHILOX_M1, last);
      state[s] = (philox_state){one.high ^ (state[s].x1 ^ keys->round[round][0]), one.low,
                                zero.high ^ (state[s].x3 ^ keys->round[round][1]), zero.low};
    }
}

HK_INLINE __m256i at_most(__m256i values, __m256i highest) {
  return _mm256_cmpeq_epi32(_mm256_min_epu32(values, highest), values);
}

/* A lane's four bytes stand for its block's sites. */
HK_INLINE void store_occupancy(philox_state state, __m256i highest, uint8_t *bits) {
  const __m256i even =
      _mm256_blend_epi16(at_most(state.x0, highest), at_most(state.x2, highest), 0xaa);
  const __m256i odd =
      _mm256_blend_epi16(at_most(state.x1, highest), at_most(state.x3, highest), 0xaa);
  const uint32_t sites = ((uint32_t)_mm256_movemask_epi8(even) & 0x55555555) |
                         ((uint32_t)_mm256_movemask_epi8(odd) & 0xaaaaaaaa);
  memcpy(bits, &sites, sizeof sites);
}

static void fill(const hk_draw *draw, uint64_t first, size_t groups, uint64_t *bits) {
  philox_keys keys;
  spread_keys(draw, &keys);
  uint8_t *out = (uint8_t *)bits;
  for (size_t count; groups > 0; first += count, groups -= count) {
    count = groups_before_wrap(first, groups);
    __m256i counter = _mm256_add_epi32(spread((uint32_t)(first * HK_GROUP_BLOCKS)),
                                       _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    uint32_t mix[4];
    philox_head(draw, first * HK_GROUP_BLOCKS, mix);
    for (size_t group = 0; group < count; group++) {
      philox_state state[STATES];
#pragma GCC unroll 4
      for (int s = 0; s < STATES; s++) {
        const product zero = multiply(counter, HK_PHILOX_M0, false);
        const product one = multiply(zero.high ^ spread(mix[0]), HK_PHILOX_M1, false);
        state[s] = (philox_state){one.high ^ spread(mix[1]), one.low, zero.low ^ spread(mix[2]),
                                  spread(mix[3])};
        counter = _mm256_add_epi32(counter, spread(STATE_BLOCKS));
      }
      finish_rounds(state, &keys, 2);
#pragma GCC unroll 4
      for (int s = 0; s < STATES; s++, out += STATE_BLOCKS * HK_BLOCK_SITES / 8)
        store_occupancy(state[s], keys.highest, out);
    }
  }
}

HK_INLINE philox_state start_anywhere(const uint64_t *blocks, uint64_t subsequence) {
  const __m256i first = load(blocks), second = load(blocks + LANES);
  const __m256i low = _mm256_permute4x64_epi64(PICK_LANES(first, second, 0x88), 0xd8);
  const __m256i high = _mm256_permute4x64_epi64(PICK_LANES(first, second, 0xdd), 0xd8);
  return (philox_state){low, _mm256_shuffle_epi32(high, 0xd8), spread((uint32_t)subsequence),
                        spread((uint32_t)(subsequence >> 32))};
}

HK_INLINE void store_values(philox_state state, uint32_t *values) {
  const __m256i halves[2][2] = {
      {_mm256_unpacklo_epi32(state.x0, state.x1), _mm256_unpacklo_epi32(state.x2, state.x3)},
      {_mm256_unpackhi_epi32(state.x0, state.x1), _mm256_unpackhi_epi32(state.x2, state.x3)}};
  for (size_t pair = 0; pair < 2; pair++) {
    const __m256i even = _mm256_unpacklo_epi64(halves[pair][0], halves[pair][1]);
    const __m256i odd = _mm256_unpackhi_epi64(halves[pair][0], halves[pair][1]);
    _mm256_storeu_si256((__m256i *)values + pair, _mm256_permute2x128_si256(even, odd, 0x20));
    _mm256_storeu_si256((__m256i *)values + 2 + pair, _mm256_permute2x128_si256(even, odd, 0x31));
  }
}

static void probe(const hk_draw *draw, const uint64_t *blocks, size_t groups, uint64_t *bits,
                  uint32_t *values) {
  philox_keys keys;
  spread_keys(draw, &keys);
  for (size_t first = 0; first < groups * HK_GROUP_BLOCKS; first += HK_GROUP_BLOCKS) {
    philox_state state[STATES];
#pragma GCC unroll 4
    for (size_t s = 0; s < STATES; s++)
      state[s] = start_anywhere(blocks + first + s * STATE_BLOCKS, draw->subsequence);
    finish_rounds(state, &keys, 0);
#pragma GCC unroll 4
    for (size_t s = 0; s < STATES; s++) {
      const size_t site = (first + s * STATE_BLOCKS) * HK_BLOCK_SITES;
      store_occupancy(state[s], keys.highest, (uint8_t *)bits + site / 8);
      store_values(state[s], values + site);
    }
  }
}

/* Four bits of every word, whether it has them or not, and then any others. */
static size_t list_few_rising(const uint64_t *words, size_t count, uint32_t *positions) {
  uint32_t *next = positions;
  for (size_t i = 0; i < count; i++) {
    uint64_t rest = words[i];
    uint32_t *own = next;
    next += __builtin_popcountll(rest);
    do {
#pragma GCC unroll 4
      for (int bit = 0; bit < 4; bit++, rest = _blsr_u64(rest))
        *own++ = (uint32_t)(64 * i + _tzcnt_u64(rest));
    } while (rest != 0);
  }
  return (size_t)(next - positions);
}

static size_t list_rising(const uint64_t *words, size_t count, uint32_t *positions) {
  size_t sampled = 0;
  for (size_t i = 0; i < count; i += 7)
    sampled += (size_t)__builtin_popcountll(words[i]);
  if (7 * sampled < 2 * count)
    return list_few_rising(words, count, positions);
  const uint8_t *bytes = (const uint8_t *)words;
  uint32_t *next = positions;
  __m256i base = _mm256_setzero_si256();
#pragma GCC unroll 8
  for (size_t i = 0; i < 8 * count; i++) {
    const uint32_t set = bytes[i];
    _mm256_storeu_si256((__m256i *)next, _mm256_add_epi32(base, set_lanes(set)));
    next += __builtin_popcount(set);
    base = _mm256_add_epi32(base, _mm256_set1_epi32(8));
  }
  return (size_t)(next - positions);
}

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector)_mm256_mul_epu32((__m256i)words, spread(factor));
}

const hk_simd_kernels hk_simd_kernels_avx2 = {
    HK_SIMD_AVX2, fill, probe, common_pick, pack, list_unordered, list_rising, common_mark_range};
