/* Results that grow, and the file that is their checkpoint. It lives on rank 0. */
#ifndef HK_RECORD_H
#define HK_RECORD_H

#include "options/request.h"
#include "parallel/checkpoint.h"
#include "parallel/scheduler.h"

typedef struct {
  const hk_request *request;
  hk_crew *crew;
  hk_results *results;
  bool unsaved;    /* a job sets it when it changes the results */
  hk_buffer tasks; /* of the dispatch under way; borrowed */

  hk_output *output;
  hk_checkpoint checkpoint;
  double saved_at;
  bool keep_islands, save_soon;
} hk_record;

typedef struct {
  /* Fails, with the reason alone, if the results in the file are not this job's. */
  hk_status (*check)(const hk_record *record);
  /* Is called again, with fewer workers, if it fails for want of memory. */
  hk_status (*extend)(hk_record *record);
  /* May be NULL. Gives the job's warnings, once it is certain that the job will start. */
  hk_status (*warn)(const hk_request *request);
} hk_recorded_job;

/* All ranks call it. Rank 0 takes over what the request's output holds, lets the job extend it, and
 * saves what the outcome leaves trustworthy. The caller clears `results`, also after a failure. */
hk_status hk_record_run(const hk_request *request, const hk_demand *demand, hk_recorded_job job,
                        hk_results *results);

/* For a job's check: fails unless these are the request's family and seed, and not before its first
 * sample. */
hk_status hk_record_check_source(const hk_record *record, hk_family family, uint64_t seed,
                                 uint64_t first);

/* How many samples were computed, and the workers' time for them. */
typedef struct {
  uint64_t samples;
  double seconds;
} hk_effort;

/* Does the `tasks`, with checkpoints on the way. Each task's owner starts with an hk_effort, which
 * is added to. `dispatch` gives the times, the run and `accept`, whose context is the record. */
hk_status hk_record_dispatch(hk_record *record, const hk_buffer *tasks, hk_dispatch dispatch,
                             hk_status (*run)(hk_crew *, const hk_dispatch *));

/* The times of a dispatch that only the request's max_time stops. */
hk_dispatch hk_until_max_time(const hk_request *request);

/* Appends to `tasks` the part of `*rest` that comes before `done`, and moves `*rest` past `done`.
 * Called with the ranges done in rising order, it finds the gaps between them. */
hk_status hk_add_gap(hk_task *rest, hk_range done, hk_buffer *tasks);
#define HK_PAST_ALL_SAMPLES ((hk_range){HK_MAX_SAMPLES, 0})

#endif
