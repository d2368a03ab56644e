/* The kinds of results that a checkpointed run can compute: spanning counts of cubes, for sweep,
 * and sums over grown clusters, for grow. A search for a threshold uses either. */
#ifndef HK_RUNS_COMPUTATIONS_H
#define HK_RUNS_COMPUTATIONS_H

#include "runs/run.h"

extern const hk_computation hk_spanning_computation, hk_growth_computation;

/* Checks a request against the limits, and finds the resources for spanning counts of cubes up to
 * `side`, at cutoffs up to `max_cutoff`. */
hk_status hk_counting_resources(const hk_request *request, uint32_t side, uint64_t max_cutoff,
                                hk_resources *resources);

/* Checks a request against the limits, and finds the resources for clusters up to mass 2^last. */
hk_status hk_growth_resources(const hk_request *request, int last, hk_resources *resources);
/* Finds the largest `*last` for which every worker has the memory to grow to mass 2^last. */
hk_status hk_largest_log2_mass(const hk_checkpointed_run *run, int *last);
/* Returns the masses 1, 2, 4, ... 2^last as a grid, which must not be freed. */
hk_grid hk_mass_grid(int last);

#endif
