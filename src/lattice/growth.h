/* The definitions of growth, which is invasion percolation from one site (Mertens and Moore, Phys.
 * Rev. E 98, 022120). The cluster always grows through the lowest value on its perimeter, on a
 * torus too large to feel. A net has the torus of lattice/nets/keys.h instead. Stored results
 * depend on all that is here. */
#ifndef HK_LATTICE_GROWTH_H
#define HK_LATTICE_GROWTH_H

#include "lattice/exponents.h"
#include "lattice/field.h"
#include "lattice/lattice.h"

/* A cluster's *mass* is the number of sites or bonds that it has taken. It is measured at each
 * power of two. */
enum { HK_MAX_LOG2_MASS = 32, HK_MASSES = HK_MAX_LOG2_MASS + 1 };

/* Returns 2^log2_mass. */
static inline uint64_t hk_mass_at(int log2_mass) {
  return UINT64_C(1) << log2_mass;
}

/* Returns log2 of the side of the torus. */
static inline int hk_growth_side_bits(int dim) {
  return 62 / dim;
}

/* Returns the site at which a cluster starts: all its coordinates are half the side. */
static inline uint64_t hk_growth_start(int dim) {
  uint64_t site = 0;
  for (int axis = 1; axis <= dim; axis++)
    site |= UINT64_C(1) << (axis * hk_growth_side_bits(dim) - 1);
  return site;
}

/* Returns the site at `offset` from `site`. */
static inline uint64_t hk_growth_step(int dim, uint64_t site, const hk_offset *offset) {
  const int bits = hk_growth_side_bits(dim);
  uint64_t moved = 0;
  for (int axis = 0; axis < dim; axis++) {
    const uint64_t coordinate = (site >> bits * (dim - 1 - axis)) + (uint64_t)offset->step[axis];
    moved = moved << bits | (coordinate & ((UINT64_C(1) << bits) - 1));
  }
  return moved;
}

/* Fails because a cluster of this mass has an empty perimeter. */
static inline hk_status hk_nowhere_to_grow(uint64_t mass) {
  return hk_fail(HK_BAD_INPUT,
                 "at mass %s the cluster has filled all that its offsets reach; lower the mass, or "
                 "give offsets that fill their dimension",
                 hk_format_u128(mass).text);
}

/* Returns the field of one cluster. */
static inline hk_draw hk_growth_draw(uint64_t seed, uint64_t sample) {
  return hk_draw_of(seed, 0, sample, HK_FULL_CUTOFF);
}

/* Returns the universal exponent sigma. At mass N, the ratio of sites taken to sites tested misses
 * the threshold by about N^-sigma. */
static inline double hk_sigma_of(int dim) {
  return hk_universal_exponents_of(dim).sigma;
}

#endif
