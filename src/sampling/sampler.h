/* The work of a solver on samples of one lattice: their places on a grid, or their tallies. */
#ifndef HK_SAMPLER_H
#define HK_SAMPLER_H

#include "parallel/scheduler.h"
#include "solver/solver.h"

/* A task's description. */
typedef struct {
  hk_lattice lattice;
  bool with_sizes;
  uint64_t seed, points, cuts[];
} hk_sampling;

/* For `lattice` as the heaviest to come, at cuts up to `max_cut`. With HK_GOAL_SPANNING the reports
 * are for hk_count_places; else each is an hk_tally for each sample, followed, if the task asks for
 * them, by an hk_size_count for each size. */
hk_status hk_sampler_demand(const hk_settings *settings, uint64_t threads,
                            const hk_lattice *lattice, hk_goal goal, uint64_t max_cut,
                            hk_demand *demand);

/* HK_GOAL_SPANNING or HK_GOAL_CLUSTERS. */
hk_goal hk_sampler_goal(const hk_demand *demand);

/* A task for all of `samples`, whose description is kept in the empty `storage`. */
hk_status hk_sampler_task(const hk_samples *samples, const double *p, size_t points,
                          hk_buffer *storage, hk_task *task);
void hk_sampler_ask_sizes(hk_buffer *storage);
hk_cuts hk_sampler_cuts(const hk_task *task);

/* The report on one sample that was labelled. */
hk_status hk_report_place(uint32_t place, hk_buffer *report);
/* Adds to spanning[i] the samples of a report that span at point i. */
void hk_count_places(hk_bytes report, size_t points, hk_i128 *spanning);
/* Whether those samples were labelled rather than invaded. */
bool hk_placed_by_labelling(hk_bytes report);

#endif
