/* Holds all engines of this machine against each other. */
#ifndef HK_VERIFY_H
#define HK_VERIFY_H

#include "solver/verify/gpus.h"

typedef struct {
  hk_contender list[2 * HK_SIMD_AVX512 + HK_GPU_CONTENDERS * HK_MAX_GPUS];
  size_t count;
  hk_reason no_gpu;
  size_t lattices;
  bool grew; /* not with offsets that do not fill their dimension */
} hk_engines_compared;

/* On the lattice of `chosen` or, if that has no dimension, on the built-in spread. For that, a
 * count or a slab depth of 0 leaves each lattice its own. */
hk_status hk_verify(const hk_settings *settings, const hk_case *chosen,
                    hk_engines_compared *engines);

#endif
