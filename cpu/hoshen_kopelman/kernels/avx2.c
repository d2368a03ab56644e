/* The kernels of the Hoshen-Kopelman window for AVX2. */
#include "simd/avx2_bits.h"

#include "hoshen_kopelman/kernels/link.h"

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
static void write_labels(const hk_plane *plane, uint64_t first, size_t count,
                         const uint32_t *labels, uint32_t first_node, uint32_t *out) {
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

const hk_label_kernels hk_label_kernels_avx2 = {x86_deposit,      common_prune, common_sift,
                                                common_find_runs, common_rank,  common_nodes_at,
                                                common_link,      write_labels, common_write_runs};
