/* What every way of finding where samples first span offers. Its answers depend on the lattice and
 * the field alone. */
#ifndef HK_PLACER_H
#define HK_PLACER_H

#include "lattice/grid.h"

typedef struct hk_placer hk_placer;

/* An implementation embeds this as its first member. */
struct hk_placer {
  /* The places on `grid` of 1 to max_samples samples, from number `first` on. */
  hk_status (*places)(hk_placer *placer, uint64_t seed, uint64_t first, uint32_t count,
                      hk_cuts grid, uint32_t *places);
  /* The smallest v for which the sites with value <= v span; HK_FULL_CUT if there is none. */
  hk_status (*critical_value)(hk_placer *placer, uint64_t seed, uint64_t sample, uint64_t *value);
  void (*free)(hk_placer *placer);

  uint32_t max_samples;
};

#endif
