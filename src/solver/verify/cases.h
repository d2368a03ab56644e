/* The lattices on which engines are compared. */
#ifndef HK_CASES_H
#define HK_CASES_H

#include "solver/solver.h"

/* Samples at one cut. A slab depth of 0 leaves it to the engine. */
typedef struct {
  hk_samples samples;
  uint64_t cut;
  uint32_t slab_depth;
} hk_case;

/* A fixed spread over dimensions, neighbourhoods, boundaries and slab depths, the smallest first.
 * False past the last. */
bool hk_builtin_case(size_t index, hk_case *built_in);

#endif
