/* Computes the sampler's tasks either as whole samples, or by splitting each lattice among the
 * workers where that is asked for or pays. */
#ifndef HK_SAMPLING_SPLIT_SAMPLES_H
#define HK_SAMPLING_SPLIT_SAMPLES_H

#include "sampling/sampler.h"

/* Adds the needs of splitting to a request that hk_sampler_resources made with the same arguments,
 * for a job of so many samples. Fails if --split lattice conflicts with another option. */
hk_status hk_splitting_resources(const hk_lattice *lattice, hk_goal goal, uint64_t max_cutoff,
                                 uint64_t samples, hk_resources *resources);

/* Returns whether the pool should split so many samples, of which `lattice` is the largest. */
bool hk_splitting_chosen(const hk_worker_pool *pool, const hk_lattice *lattice, hk_goal goal,
                         uint64_t samples);

/* Does what hk_dispatch_run does, with the same reports, whether it splits the lattices or not. */
hk_status hk_sampler_dispatch(hk_worker_pool *pool, const hk_dispatch *dispatch);

#endif
