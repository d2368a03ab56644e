/* What growth needs of memory, and how it is checked. */
#ifndef HK_GROWING_H
#define HK_GROWING_H

#include "growth/grower.h"
#include "solver/settings.h"

/* The bytes for one cluster up to each stage, foreseen from a small one. */
typedef struct {
  double engine[HK_STAGES], plain[HK_STAGES];
} hk_growth_memory;

hk_status hk_foresee_growth(hk_family family, hk_growth_memory *memory);

/* One cluster. */
typedef struct {
  hk_family family;
  uint64_t seed, sample;
  int last;
} hk_growth_case;

/* HK_MISMATCH, with the command that shows it again, unless the plain implementation also gives the
 * `tested` that `kernels` gave. */
hk_status hk_check_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                          const uint64_t *tested, uint64_t memory, hk_stop *stop);

/* Grows the cluster with `kernels`, and checks it. */
hk_status hk_crosscheck_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                               uint64_t memory);

#endif
