/* The choice of instruction set, and the inner loops that all CPU engines share: the vector Philox
 * generator and operations on bit arrays. Every instruction set gives the same results, except for
 * the order of unordered lists. Each engine keeps its other kernels in its own folder. */
#ifndef HK_SIMD_SIMD_H
#define HK_SIMD_SIMD_H

#include <stdbool.h>

#include "base/status.h"
#include "lattice/field.h"

typedef enum { HK_SIMD_AUTO, HK_SIMD_PORTABLE, HK_SIMD_AVX2, HK_SIMD_AVX512 } hk_simd;

/* The names that --simd takes, in the order of hk_simd, followed by NULL. */
extern const char *const hk_simd_names[];

enum {
  HK_GROUP_BLOCKS = 32, /* the Philox blocks that `fill` and `probe` compute together */
  HK_GROUP_SITES = HK_GROUP_BLOCKS * HK_BLOCK_SITES,
  HK_CHUNK_WORDS = 512, /* the most words that one call on a bit array takes */
  HK_CHUNK_BITS = 64 * HK_CHUNK_WORDS,
  HK_VECTOR_SLACK = 32 /* the elements that a kernel may touch after the end of a list */
};

/* The bytes from `low` to `low` + `span`, modulo 256. */
typedef struct {
  uint8_t low, span;
} hk_byte_range;
#define HK_NON_ZERO ((hk_byte_range){1, 254})

/* The elements whose bits, with `keep` applied and `flip` too where their top bit is set, lie from
 * `low` to `low` + `span`, modulo their width. */
typedef struct {
  uint64_t keep, flip, low, span;
  unsigned bytes;
  bool big_endian;
} hk_element_range;

/* The shared kernels of one instruction set. */
typedef struct {
  hk_simd simd;
  /* Sets a bit for each occupied site among `groups` * HK_GROUP_SITES consecutive sites, from group
   * `first` on. The draw's cutoff must not be 0. */
  void (*fill)(const hk_draw *draw, uint64_t first, size_t groups, uint64_t *bits);
  /* Finds the occupancy and the values of `groups` * HK_GROUP_BLOCKS blocks anywhere in the field.
   * The draw's cutoff must not be 0. */
  void (*probe)(const hk_draw *draw, const uint64_t *blocks, size_t groups, uint64_t *bits,
                uint32_t *values);
  /* Finds the values of `count` sites of one sample, each in the field of its own seed. Sets `hits`
   * to the indices of the values below the draw's cutoff, and returns their number. All four arrays
   * need HK_VECTOR_SLACK. */
  size_t (*pick)(const hk_draw *draw, const uint64_t *sites, const uint64_t *seeds, size_t count,
                 uint64_t *values, uint32_t *hits);
  /* Sets one bit for each of 64 * `count` bytes that lies in `range`. */
  void (*pack)(const uint8_t *bytes, size_t count, hk_byte_range range, uint64_t *words);
  /* Lists the positions of the set bits in any order, which is fast when they are few, and returns
   * their number. `words` needs HK_VECTOR_SLACK more elements, whatever those hold. */
  size_t (*list_unordered)(const uint64_t *words, size_t count, uint32_t *positions);
  /* Does what `list_unordered` does, with the positions in rising order. */
  size_t (*list_rising)(const uint64_t *words, size_t count, uint32_t *positions);
  /* Sets to 1 the flag of each of `count` elements that lies in `range`, and leaves the others. */
  void (*mark_range)(const hk_element_range *range, const void *elements, size_t count,
                     uint8_t *flags);
} hk_simd_kernels;

extern const hk_simd_kernels hk_simd_kernels_portable, hk_simd_kernels_avx2, hk_simd_kernels_avx512;

/* Finds the kernels of `simd`, or for HK_SIMD_AUTO those of the best instruction set that this
 * processor has. Fails with HK_UNAVAILABLE for one that it lacks. */
hk_status hk_simd_choose(hk_simd simd, const hk_simd_kernels **kernels);

/* Points at an engine's NAME_portable, NAME_avx2 or NAME_avx512, for a `simd` that was chosen. */
#ifdef HK_HAVE_X86_KERNELS
#define HK_KERNELS_FOR(simd, name)                                                                 \
  ((simd) == HK_SIMD_AVX512 ? &name##_avx512                                                       \
   : (simd) == HK_SIMD_AVX2 ? &name##_avx2                                                         \
                            : &name##_portable)
#else
#define HK_KERNELS_FOR(simd, name) ((void)(simd), &name##_portable)
#endif

#endif
