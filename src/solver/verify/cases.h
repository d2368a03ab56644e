/* The lattices on which engines are compared. */
#ifndef HK_SOLVER_VERIFY_CASES_H
#define HK_SOLVER_VERIFY_CASES_H

#include "solver/solver.h"

/* Samples at one cutoff. A slab depth of 0 leaves the depth to the engine. */
typedef struct {
  hk_samples samples;
  uint64_t cutoff;
  uint32_t slab_depth;
} hk_case;

/* Gives one of a fixed spread of cases over dimensions, neighbourhoods, boundaries and slab
 * depths, the smallest first. Returns false past the last. */
bool hk_builtin_case(size_t index, hk_case *built_in);

#endif
