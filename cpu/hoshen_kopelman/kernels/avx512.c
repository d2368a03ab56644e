/* The kernels of the Hoshen-Kopelman window for AVX-512. */
#include "simd/avx512_bits.h"

#include "hoshen_kopelman/kernels/link.h"

static size_t keep_distinct(uint32_t *a, uint32_t *b, const uint32_t *other, size_t count) {
  size_t kept = 0;
  for (size_t i = 0; i < count; i += 16) {
    const __m512i first = _mm512_loadu_si512(a + i), second = _mm512_loadu_si512(b + i);
    const __mmask16 differ = _mm512_mask_cmpneq_epi32_mask(first_lanes(count - i), first, second);
    const __mmask16 keep =
        _mm512_mask_cmpneq_epi32_mask(differ, first, _mm512_loadu_si512(other + i));
    _mm512_storeu_si512(a + kept, _mm512_mask_compress_epi32(first, keep, first));
    _mm512_storeu_si512(b + kept, _mm512_mask_compress_epi32(second, keep, second));
    kept += (size_t)__builtin_popcount(keep);
  }
  return kept;
}

/* Sixteen sites at a time: counting the node starts up to each picks its label from the next 16. */
static void write_labels(const hk_plane *plane, uint64_t first, size_t count,
                         const uint32_t *labels, uint32_t first_node, uint32_t *out) {
  const uint8_t *bits = (const uint8_t *)plane->bits;
  const uint64_t runs = -(uint64_t)plane->runs;
  const uint32_t *before = labels - 1 + (hk_node_at(plane, first - 1) + 1 - first_node);
  for (size_t done = 0; done < count; done += 64) {
    uint64_t occupied = word_at(bits, first + done);
    uint64_t starts =
        occupied & ~(word_at((const uint8_t *)plane->onward, first + done - 1) & runs);
    __m512i sums = _mm512_maskz_set1_epi8(starts & 0xfffefffefffefffeU, 1);
    sums = _mm512_add_epi8(sums, _mm512_bslli_epi128(sums, 1));
    sums = _mm512_add_epi8(sums, _mm512_bslli_epi128(sums, 2));
    sums = _mm512_add_epi8(sums, _mm512_bslli_epi128(sums, 4));
    sums = _mm512_add_epi8(sums, _mm512_bslli_epi128(sums, 8));
    __m128i later_starts[4];
    _mm512_storeu_si512(later_starts, sums);
    for (size_t i = 0; i < 4 && done + 16 * i < count; i++, occupied >>= 16, starts >>= 16) {
      const __m512i nearby = _mm512_loadu_si512(before + (starts & 1));
      const __m512i choice = _mm512_cvtepu8_epi32(later_starts[i]);
      _mm512_storeu_si512(out + done + 16 * i,
                          _mm512_maskz_permutexvar_epi32((__mmask16)occupied, choice, nearby));
      before += __builtin_popcountll(starts & 0xffff);
    }
  }
}

const hk_label_kernels hk_label_kernels_avx512 = {
    x86_deposit,     common_prune, common_sift,  common_find_runs, common_rank,
    common_nodes_at, common_link,  write_labels, common_write_runs};
