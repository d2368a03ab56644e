/* The shared kernels for any processor: Philox4x32-10, and lists of set bits. */
#include "simd/portable_bits.h"

#include "simd/keyed_philox.h"
#include "simd/ranges.h"

enum { WORD_BLOCKS = 64 / HK_BLOCK_SITES };

static uint64_t occupancy(const hk_draw *draw, uint64_t block, uint32_t *values) {
  hk_field_block(draw, block, values);
  uint64_t bits = 0;
  for (int site = 0; site < HK_BLOCK_SITES; site++)
    bits |= (uint64_t)(values[site] < draw->cutoff) << site;
  return bits;
}

static void fill(const hk_draw *shared, uint64_t first, size_t groups, uint64_t *bits) {
  const hk_draw draw = *shared;
  uint64_t block = first * HK_GROUP_BLOCKS;
  for (size_t i = 0; i < groups * HK_GROUP_SITES / 64; i++) {
    uint64_t word = 0;
    uint32_t values[HK_BLOCK_SITES];
    for (int lane = 0; lane < WORD_BLOCKS; lane++)
      word |= occupancy(&draw, block++, values) << (HK_BLOCK_SITES * lane);
    bits[i] = word;
  }
}

static void probe(const hk_draw *shared, const uint64_t *blocks, size_t groups, uint64_t *bits,
                  uint32_t *values) {
  const hk_draw draw = *shared;
  for (size_t i = 0; i < groups * HK_GROUP_SITES / 64; i++) {
    uint64_t word = 0;
    for (int lane = 0; lane < WORD_BLOCKS; lane++, values += HK_BLOCK_SITES)
      word |= occupancy(&draw, *blocks++, values) << (HK_BLOCK_SITES * lane);
    bits[i] = word;
  }
}

static size_t list_rising(const uint64_t *words, size_t count, uint32_t *positions) {
  size_t found = 0;
  for (size_t i = 0; i < count; i++)
    for (uint64_t word = words[i]; word; word &= word - 1)
      positions[found++] = (uint32_t)(64 * i) + (uint32_t)__builtin_ctzll(word);
  return found;
}

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector){(words[0] & UINT32_MAX) * factor, (words[1] & UINT32_MAX) * factor};
}

const hk_simd_kernels hk_simd_kernels_portable = {
    HK_SIMD_PORTABLE, fill, probe, common_pick, pack, list_unordered, list_rising,
    common_mark_range};
