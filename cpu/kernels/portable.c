/* Kernels for any processor. */
#define VECTOR_BYTES 16
#include "kernels/link.h"

enum { WORD_BLOCKS = 64 / HK_BLOCK_SITES };

static uint64_t occupancy(const hk_draw *draw, uint64_t block, uint32_t *values) {
  hk_field_block(draw, block, values);
  uint64_t bits = 0;
  for (int site = 0; site < HK_BLOCK_SITES; site++)
    bits |= (uint64_t)(values[site] < draw->cut) << site;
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

static void pack(const uint8_t *bytes, size_t count, hk_byte_range range, uint64_t *words) {
  for (size_t i = 0; i < count; i++) {
    uint8_t chosen[64];
    for (size_t site = 0; site < 64; site++)
      chosen[site] = (uint8_t)(bytes[64 * i + site] - range.low) <= range.span;
    uint64_t word = 0;
    for (size_t site = 0; site < 64; site += 8) /* the product gathers eight low bits at the top */
      word |= hk_load64(chosen + site) * 0x0102040810204080U >> 56 << site;
    words[i] = word;
  }
}

static size_t list_rising(const uint64_t *words, size_t count, uint32_t *positions) {
  size_t found = 0;
  for (size_t i = 0; i < count; i++)
    for (uint64_t word = words[i]; word; word &= word - 1)
      positions[found++] = (uint32_t)(64 * i) + (uint32_t)__builtin_ctzll(word);
  return found;
}

/* Each round takes the lowest bit of every word that has any left. */
static size_t list_unordered(const uint64_t *words, size_t count, uint32_t *positions) {
  uint64_t rest[HK_CHUNK_WORDS];
  uint32_t base[HK_CHUNK_WORDS];
  size_t left = 0, found = 0;
  for (size_t i = 0; i < count; i++) {
    rest[left] = words[i];
    base[left] = (uint32_t)(64 * i);
    left += words[i] != 0;
  }
  while (left > 0) {
    size_t kept = 0;
    for (size_t i = 0; i < left; i++) {
      const uint64_t word = rest[i];
      positions[found++] = base[i] + (uint32_t)__builtin_ctzll(word);
      rest[kept] = word & (word - 1);
      base[kept] = base[i];
      kept += (word & (word - 1)) != 0;
    }
    left = kept;
  }
  return found;
}

static size_t keep_distinct(uint32_t *a, uint32_t *b, const uint32_t *other, size_t count) {
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    const uint32_t first = a[i], second = b[i], third = other[i];
    a[kept] = first;
    b[kept] = second;
    kept += (first != second) & (first != third);
  }
  return kept;
}

static void paint(const hk_plane *plane, uint64_t first, size_t count, const uint32_t *labels,
                  uint32_t first_node, uint32_t *out) {
  const uint32_t node = hk_node_at(plane, first - 1);
  const uint32_t *label = labels - 1 + (node + 1 - first_node);
  uint32_t in_run = (uint32_t)hk_bits_get(plane->onward, first - 1, 1) & plane->runs;
  for (size_t i = 0; i < count; i++) {
    const uint32_t occupied = plane->bits[(first + i) / 64] >> ((first + i) % 64) & 1;
    label += occupied & ~in_run;
    out[i] = *label & -occupied;
    in_run = (uint32_t)(plane->onward[(first + i) / 64] >> ((first + i) % 64)) & plane->runs;
  }
}

HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor) {
  return (word_vector){(words[0] & UINT32_MAX) * factor, (words[1] & UINT32_MAX) * factor};
}

const hk_kernels hk_portable_kernels = {
    .simd = HK_SIMD_PORTABLE,
    .fill = fill,
    .probe = probe,
    .pick = common_pick,
    .pack = pack,
    .append_lanes = common_append_lanes,
    .deposit = common_deposit,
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
    .spread = hk_portable_spread,
    .arrive = hk_portable_arrive,
};
