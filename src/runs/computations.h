/* The kinds of results that a checkpointed run can compute: spanning counts of cubes, for sweep;
 * sums over grown clusters, for grow; sums of cluster statistics on a grid of p, for curves; and
 * sums on tori at the threshold, for exponents. A search for a threshold uses the first two. */
#ifndef HK_RUNS_COMPUTATIONS_H
#define HK_RUNS_COMPUTATIONS_H

#include "runs/run.h"

extern const hk_computation hk_spanning_computation, hk_growth_computation, hk_curves_computation,
    hk_critical_computation;

/* Makes the task of the sampler for the cubes that `wanted` names, as hk_computation describes. */
hk_status hk_describe_cubes(const hk_checkpointed_run *run, const hk_series *wanted,
                            hk_buffer *storage, hk_task *task);
/* Checks a request against the limits, and finds the resources for its curves. */
hk_status hk_curves_resources(const hk_request *request, hk_resources *resources);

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
