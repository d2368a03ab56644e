/* A sampler's tasks, done by splitting their lattices where that is asked for or pays. */
#ifndef HK_SPLITTING_H
#define HK_SPLITTING_H

#include "sampling/sampler.h"

/* For a demand of hk_sampler_demand with the same arguments, whose job has so many samples. */
hk_status hk_splitting_demand(const hk_lattice *lattice, hk_goal goal, uint64_t max_cut,
                              uint64_t samples, hk_demand *demand);

/* Whether the crew should split so many samples, of which `lattice` is the largest. */
bool hk_splitting_chosen(const hk_crew *crew, const hk_lattice *lattice, hk_goal goal,
                         uint64_t samples);

/* As hk_dispatch_run, with the same reports. */
hk_status hk_sampler_dispatch(hk_crew *crew, const hk_dispatch *dispatch);

#endif
