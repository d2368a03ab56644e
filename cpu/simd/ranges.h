/* The kernel `mark_range` in plain C, which the compiler vectorises for each instruction set. */
#ifndef HK_SIMD_RANGES_H
#define HK_SIMD_RANGES_H

#include <string.h>

#include "simd/simd.h"

/* One loop for each width, in that width's arithmetic. */
#define DEFINE_MARK(name, type, swap)                                                              \
  static inline void name(hk_element_range range, const char *elements, size_t count,              \
                          uint8_t *restrict flags) {                                               \
    for (size_t i = 0; i < count; i++) {                                                           \
      type bits;                                                                                   \
      memcpy(&bits, elements + i * sizeof bits, sizeof bits);                                      \
      bits = range.big_endian ? swap(bits) : bits;                                                 \
      const type negative = (type) - (bits >> (8 * sizeof bits - 1));                              \
      const type key = (type)((bits & (type)range.keep) ^ (negative & (type)range.flip));          \
      flags[i] |= (type)(key - (type)range.low) <= (type)range.span;                               \
    }                                                                                              \
  }
DEFINE_MARK(mark_8, uint8_t, (uint8_t))
DEFINE_MARK(mark_16, uint16_t, __builtin_bswap16)
DEFINE_MARK(mark_32, uint32_t, __builtin_bswap32)
DEFINE_MARK(mark_64, uint64_t, __builtin_bswap64)

static void common_mark_range(const hk_element_range *range, const void *elements, size_t count,
                              uint8_t *flags) {
  if (range->bytes == 1)
    mark_8(*range, elements, count, flags);
  else if (range->bytes == 2)
    mark_16(*range, elements, count, flags);
  else if (range->bytes == 4)
    mark_32(*range, elements, count, flags);
  else
    mark_64(*range, elements, count, flags);
}

#endif
