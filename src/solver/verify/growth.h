/* Predicts the memory that growth needs, and checks the growth engine against the reference
 * implementation. */
#ifndef HK_SOLVER_VERIFY_GROWTH_H
#define HK_SOLVER_VERIFY_GROWTH_H

#include "growth/grower.h"
#include "solver/settings.h"

/* The bytes for one cluster, by log2 of its mass. */
typedef struct {
  double engine[HK_MASSES], reference[HK_MASSES];
} hk_growth_memory;

/* Predicts the memory from a small cluster, which it grows. */
hk_status hk_foresee_growth(hk_lattice_type type, hk_growth_memory *memory);

/* One cluster, up to mass 2^last. */
typedef struct {
  hk_lattice_type type;
  uint64_t seed, sample;
  int last;
} hk_growth_case;

/* Fails with HK_MISMATCH unless the reference implementation also gives the numbers `tested` that
 * `kernels` gave. The message has a command that shows it again. */
hk_status hk_check_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                          const uint64_t *tested, uint64_t memory, hk_stop *stop);

/* Grows the cluster with `kernels`, and checks it. */
hk_status hk_crosscheck_growth(hk_growth_case cluster, const hk_simd_kernels *kernels,
                               uint64_t memory);

#endif
