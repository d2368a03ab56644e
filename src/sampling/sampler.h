/* The worker that computes samples of one lattice with a solver. It finds either their onsets,
 * which are the first points of a grid of p at which they span, or their cluster statistics at one
 * p. */
#ifndef HK_SAMPLING_SAMPLER_H
#define HK_SAMPLING_SAMPLER_H

#include "parallel/scheduler.h"
#include "solver/solver.h"

/* A task's description. */
typedef struct {
  hk_lattice lattice;
  bool with_sizes;
  uint64_t seed, points, cutoffs[];
} hk_sampling;

/* Makes the resource request for lattices up to `lattice`, at cutoffs up to `max_cutoff`. With
 * HK_GOAL_SPANNING the workers' reports are for hk_count_onsets. Otherwise a report is an
 * hk_statistics for each sample, and then, if the task asks for sizes, an hk_size_count for each
 * size. */
hk_status hk_sampler_resources(const hk_settings *settings, uint64_t threads,
                               const hk_lattice *lattice, hk_goal goal, uint64_t max_cutoff,
                               hk_resources *resources);

/* Returns HK_GOAL_SPANNING or HK_GOAL_CLUSTERS, whichever a resource request was made for. */
hk_goal hk_sampler_goal(const hk_resources *resources);

/* Makes a task for all of `samples` on a grid of p. Its description is kept in the empty
 * `storage`. */
hk_status hk_sampler_task(const hk_samples *samples, const double *p, size_t points,
                          hk_buffer *storage, hk_task *task);
/* Makes the task that is described in `storage` report the size histogram too. */
void hk_sampler_ask_sizes(hk_buffer *storage);
/* Returns a task's grid as cutoffs of the field. */
hk_cutoffs hk_sampler_cutoffs(const hk_task *task);

/* Makes the report on one sample whose onset was found by labelling. */
hk_status hk_report_onset(uint32_t onset, hk_buffer *report);
/* Adds to spanning[i] the samples of a report that span at point i. */
void hk_count_onsets(hk_bytes report, size_t points, hk_i128 *spanning);
/* Returns whether the onsets in a report were found by labelling, and not by invasion. */
bool hk_found_by_labelling(hk_bytes report);

#endif
