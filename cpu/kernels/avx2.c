/* Kernels for AVX2 with BMI2, as on Haswell. */
#define VECTOR_BYTES 32
#include "kernels/avx2_lanes.h"
#include "kernels/link.h"
#include "kernels/x86.h"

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

HK_INLINE __m256i spread(uint32_t value) {
  return _mm256_set1_epi32((int)value);
}

HK_INLINE __m256i load(const void *from) {
  return _mm256_loadu_si256(from);
}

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
  keys->highest = spread((uint32_t)(draw->cut - 1));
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
  for (; i + LANES <= count; i += LANES, base = _mm256_add_epi32(base, _mm256_set1_epi32(256)))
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

static size_t keep_distinct(uint32_t *a, uint32_t *b, const uint32_t *other, size_t count) {
  size_t kept = 0;
  for (size_t i = 0; i < count; i += 8) {
    const __m256i first = load(a + i), second = load(b + i);
    const __m256i same = _mm256_or_si256(_mm256_cmpeq_epi32(first, second),
                                         _mm256_cmpeq_epi32(first, load(other + i)));
    const uint32_t keep = _bzhi_u32(~lanes_where(same), (unsigned)HK_MIN(count - i, 8));
    _mm256_storeu_si256((__m256i *)(a + kept), _mm256_permutevar8x32_epi32(first, set_lanes(keep)));
    _mm256_storeu_si256((__m256i *)(b + kept),
                        _mm256_permutevar8x32_epi32(second, set_lanes(keep)));
    kept += (size_t)__builtin_popcount(keep);
  }
  return kept;
}

/* For seven bits: in byte k, how many of the first k are set. */
#define COUNTS_1(bits) (((bits)*0x0002040810204081U & 0x0101010101010101U) * 0x0101010101010100U)
#define COUNTS_4(bits)                                                                             \
  COUNTS_1(bits), COUNTS_1((bits) + 1), COUNTS_1((bits) + 2), COUNTS_1((bits) + 3)
#define COUNTS_16(bits)                                                                            \
  COUNTS_4(bits), COUNTS_4((bits) + 4), COUNTS_4((bits) + 8), COUNTS_4((bits) + 12)
#define COUNTS_64(bits)                                                                            \
  COUNTS_16(bits), COUNTS_16((bits) + 16), COUNTS_16((bits) + 32), COUNTS_16((bits) + 48)
static const uint64_t running_counts[128] = {COUNTS_64(0), COUNTS_64(64)};

/* Eight sites at a time: counting the node starts up to each picks its label from the next eight.
 */
static void paint(const hk_plane *plane, uint64_t first, size_t count, const uint32_t *labels,
                  uint32_t first_node, uint32_t *out) {
  const uint64_t runs = -(uint64_t)plane->runs;
  const uint8_t *bits = (const uint8_t *)plane->bits, *onward = (const uint8_t *)plane->onward;
  const uint32_t *before = labels - 1 + (hk_node_at(plane, first - 1) + 1 - first_node);
  const __m256i lane_bits = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
  for (size_t done = 0; done < count; done += 32) {
    const uint32_t occupied = (uint32_t)word_at(bits, first + done);
    const uint32_t starts = occupied & ~(uint32_t)(word_at(onward, first + done - 1) & runs);
    const __m256i sites = _mm256_set1_epi32((int)occupied);
    if (occupied == 0) { /* most of a scan */
#pragma GCC unroll 4
      for (int i = 0; i < 32; i += 8)
        _mm256_storeu_si256((__m256i *)(out + done + i), sites);
      continue;
    }
#pragma GCC unroll 4
    for (int i = 0; i < 32; i += 8) {
      const __m256i choice = _mm256_cvtepu8_epi32(
          _mm_loadl_epi64((const __m128i *)&running_counts[starts >> (i + 1) & 127]));
      const __m256i nearby = load(before + __builtin_popcount(starts << (31 - i)));
      const __m256i mask = _mm256_and_si256(_mm256_srli_epi32(sites, i), lane_bits);
      _mm256_storeu_si256((__m256i *)(out + done + i),
                          _mm256_sign_epi32(_mm256_permutevar8x32_epi32(nearby, choice), mask));
    }
    before += __builtin_popcount(starts);
  }
}

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector)_mm256_mul_epu32((__m256i)words, spread(factor));
}

const hk_kernels hk_avx2_kernels = {
    .simd = HK_SIMD_AVX2,
    .fill = fill,
    .probe = probe,
    .pick = common_pick,
    .pack = pack,
    .append_lanes = common_append_lanes,
    .deposit = x86_deposit,
    .prune = common_prune,
    .sift = common_sift,
    .list_unordered = list_unordered,
    .list_rising = list_rising,
    .find_runs = common_find_runs,
    .rank = common_rank,
    .nodes_at = common_nodes_at,
    .link = common_link,
    .paint = paint,
    .paint_runs = common_paint_runs,
    .spread = hk_avx2_spread,
    .arrive = hk_avx2_arrive,
};
