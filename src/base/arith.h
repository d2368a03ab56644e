/* Small integer helpers. */
#ifndef HK_ARITH_H
#define HK_ARITH_H

#include <stdint.h>

__extension__ typedef unsigned __int128 hk_u128;
__extension__ typedef __int128 hk_i128;

#define HK_MIN(a, b) ((a) < (b) ? (a) : (b))
#define HK_MAX(a, b) ((a) > (b) ? (a) : (b))
#define HK_COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define HK_COUNT(array) (sizeof(array) / sizeof((array)[0]))

static inline uint64_t hk_ceil_div(uint64_t value, uint64_t unit) {
  return value / unit + (value % unit != 0);
}

/* SplitMix64, for choices that must be repeatable but are not the field. */
static inline uint64_t hk_split_mix(uint64_t *state) {
  uint64_t z = *state += 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* For qsort and bsearch, of elements that start with a uint64_t. */
static inline int hk_compare_keys(const void *left, const void *right) {
  return HK_COMPARE(*(const uint64_t *)left, *(const uint64_t *)right);
}

static inline uint32_t hk_gcd(uint32_t a, uint32_t b) {
  for (uint32_t rest; b != 0; a = b, b = rest)
    rest = a % b;
  return a;
}

#endif
