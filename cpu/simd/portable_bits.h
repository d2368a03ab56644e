/* The operations on bit arrays for any processor that other kernels inline. simd.h describes them.
 */
#ifndef HK_SIMD_PORTABLE_BITS_H
#define HK_SIMD_PORTABLE_BITS_H

#define VECTOR_BYTES 16
#include "simd/vectors.h"

/* The kernel `pack`: sets a bit for each byte that lies in the range. */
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

#endif
