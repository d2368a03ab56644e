/* Growth: one cluster grows from one site, always through the lowest value on its shore, on a torus
 * too large to feel. Stored results depend on all that is here. */
#ifndef HK_GROWTH_H
#define HK_GROWTH_H

#include "lattice/field.h"
#include "lattice/lattice.h"

/* A *stage* k is the moment at which the cluster has taken 2^k sites or bonds, its *mass*. */
enum { HK_LAST_STAGE = 32, HK_STAGES = HK_LAST_STAGE + 1 };

static inline uint64_t hk_mass_at(int stage) {
  return UINT64_C(1) << stage;
}

/* The torus has a side of 2 to this power. */
static inline int hk_growth_side_bits(int dim) {
  return 62 / dim;
}

/* The site whose coordinates are all half the side. */
static inline uint64_t hk_growth_start(int dim) {
  uint64_t site = 0;
  for (int axis = 1; axis <= dim; axis++)
    site |= UINT64_C(1) << (axis * hk_growth_side_bits(dim) - 1);
  return site;
}

/* The site at `offset` from `site`. */
static inline uint64_t hk_growth_step(int dim, uint64_t site, const hk_offset *offset) {
  const int bits = hk_growth_side_bits(dim);
  uint64_t moved = 0;
  for (int axis = 0; axis < dim; axis++) {
    const uint64_t coordinate = (site >> bits * (dim - 1 - axis)) + (uint64_t)offset->step[axis];
    moved = moved << bits | (coordinate & ((UINT64_C(1) << bits) - 1));
  }
  return moved;
}

/* For a cluster whose shore is empty. */
static inline hk_status hk_nowhere_to_grow(uint64_t mass) {
  return hk_fail(HK_BAD_INPUT,
                 "at mass %s the cluster has filled all that its offsets reach; lower the mass, or "
                 "give offsets that fill their dimension",
                 hk_format_u128(mass).text);
}

static inline hk_draw hk_growth_draw(uint64_t seed, uint64_t sample) {
  return hk_draw_of(seed, 0, sample, HK_FULL_CUT);
}

/* N / T misses the threshold by about N to the power of minus this, the universal exponent sigma.
 */
static inline double hk_sigma_of(int dim) {
  const double by_dim[] = {36.0 / 91, 0.4524, 0.4799, 0.4943, 0.5};
  return by_dim[dim - HK_MIN_DIM];
}

#endif
