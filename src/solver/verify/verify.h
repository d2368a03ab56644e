/* Compares all engines of this machine with each other: every instruction set, method and GPU. */
#ifndef HK_SOLVER_VERIFY_VERIFY_H
#define HK_SOLVER_VERIFY_VERIFY_H

#include "solver/verify/gpus.h"

typedef struct {
  hk_engine_choice list[2 * HK_SIMD_AVX512 + HK_GPU_CHOICES * HK_MAX_GPUS];
  size_t count;
  size_t only_growing; /* the last engines, if the CUDA labeller does not take the net */
  hk_reason no_gpu;
  size_t lattices;
  bool grew; /* not with offsets that do not fill their dimension */
} hk_engines_compared;

/* Compares the engines on the case `chosen`, and lists them. If its lattice has no dimension, it
 * uses the built-in cases; a count or a slab depth of 0 then leaves each case its own. */
hk_status hk_verify(const hk_settings *settings, const hk_case *chosen,
                    hk_engines_compared *engines);

#endif
