/* Small helpers for integers, and the 128-bit types that keep sums exact. */
#ifndef HK_BASE_ARITH_H
#define HK_BASE_ARITH_H

#include <stdint.h>

__extension__ typedef unsigned __int128 hk_u128;
__extension__ typedef __int128 hk_i128;

#define HK_MIN(a, b) ((a) < (b) ? (a) : (b))
#define HK_MAX(a, b) ((a) > (b) ? (a) : (b))
#define HK_COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define HK_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Returns value / unit, rounded up. */
static inline uint64_t hk_ceil_div(uint64_t value, uint64_t unit) {
  return value / unit + (value % unit != 0);
}

/* Returns the next number of the generator SplitMix64. It serves choices that must be repeatable
 * but are not part of the field. */
static inline uint64_t hk_split_mix(uint64_t *state) {
  uint64_t z = *state += 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* Compares two elements that start with a uint64_t, for qsort and bsearch. */
static inline int hk_compare_keys(const void *left, const void *right) {
  return HK_COMPARE(*(const uint64_t *)left, *(const uint64_t *)right);
}

/* Returns the greatest common divisor, by Euclid's algorithm; that of a number and 0 is the
 * number. */
static inline uint32_t hk_gcd(uint32_t a, uint32_t b) {
  for (uint32_t rest; b != 0; a = b, b = rest)
    rest = a % b;
  return a;
}

#endif
