/* A checkpointed run: results that grow as workers report, and the file that they are saved to.
 *
 * The run takes over what its file holds, computes only the samples that are missing, and saves at
 * intervals and at the end. It works for any kind of results that pools. It lives on rank 0. */
#ifndef HK_RUNS_RUN_H
#define HK_RUNS_RUN_H

#include "options/lattices.h"
#include "parallel/checkpoint.h"
#include "parallel/scheduler.h"
#include "results/results.h"

/* A run may hold several ranges of samples that do not meet. Each starts a multiple of this after
 * the request's first sample. */
enum { HK_SAMPLE_BLOCK = 1000000000 };

typedef struct hk_checkpointed_run hk_checkpointed_run;

/* How the workers compute one kind of results. */
typedef struct {
  hk_result_kind kind;
  /* Makes a task for the samples that `wanted` names. Its description goes in the empty `storage`.
   */
  hk_status (*describe)(const hk_checkpointed_run *run, const hk_series *wanted, hk_buffer *storage,
                        hk_task *task);
  /* Turns a worker's report into the zeroed sums of `series`. If it is NULL, a report is the sums.
   */
  void (*decode)(hk_checkpointed_run *run, hk_bytes report, const hk_series *series);
  hk_status (*dispatch)(hk_worker_pool *pool, const hk_dispatch *dispatch);
} hk_computation;

/* What a job adds to a run. */
typedef struct {
  const hk_computation *computation;
  const hk_lattices *lattices;
  /* Computes the samples of one lattice. It is called again, with fewer workers, if it runs out of
   * memory. If it is NULL, the job is the request's samples for each of its sizes, on its grid. */
  hk_status (*extend)(hk_checkpointed_run *run);
  /* May be NULL. Gives a lattice's warnings, once it is certain that the job will start. */
  hk_status (*warn)(const hk_request *request);
  uint32_t other_kinds; /* a bit for each kind of results that it keeps beside its computation's */
  bool is_sequel;       /* of a run that has told of the engines and the file already */
} hk_checkpointed_job;

struct hk_checkpointed_run {
  const hk_request *request; /* its lattice type is that of the lattice under way */
  size_t lattice;            /* the number of that lattice */
  double lattice_start;      /* on hk_now's clock */
  hk_checkpointed_job job;
  hk_worker_pool *pool;
  hk_results *results;
  bool unsaved;    /* a job sets this if it changes the results itself */
  hk_buffer tasks; /* hk_task: those under way */

  /* The rest belongs to run.c. */
  hk_request own_request;
  hk_buffer sums;
  hk_output *output;
  hk_checkpoint checkpoint;
  double saved_at;
  bool keep_islands, save_soon;
};

/* All ranks call this together. Rank 0 takes over what the request's output holds, lets the job
 * extend it for each lattice in turn, and saves whatever can be trusted. The caller clears
 * `results`, also after a failure.
 */
hk_status hk_run_with_checkpoints(const hk_request *request, const hk_resources *resources,
                                  hk_checkpointed_job job, hk_results *results);

/* Finds the resources for all of a job's lattices, from those that a function finds for each. */
hk_status hk_heaviest_resources(const hk_request *request, const hk_lattices *lattices,
                                hk_status (*resources_for)(const hk_request *, hk_resources *),
                                hk_resources *resources);

/* A request for one range of samples on one grid. Samples that the run already has are kept. */
typedef struct {
  uint32_t side; /* 0 for growth */
  hk_grid grid;  /* borrowed */
  hk_range samples;
  /* hk_compute_missing adds to these: the samples computed, and the workers' time for them. */
  uint64_t done;
  double seconds, gpu_seconds; /* as hk_task has them */
} hk_sample_request;

/* Computes what is missing of up to HK_MAX_SIZES sample requests, in their order, with checkpoints
 * on the way. Only the times and the progress text of `timing` are used. */
hk_status hk_compute_missing(hk_checkpointed_run *run, hk_sample_request *sample_requests,
                             size_t count, hk_dispatch timing);
/* Saves a checkpoint if one is due, and learns of signals to other ranks. A job calls this many
 * times a second while it computes without the workers. */
hk_status hk_tend_run(hk_checkpointed_run *run);
/* Returns the timing of work that only the request's max_time stops. */
hk_dispatch hk_until_max_time(const hk_request *request);
/* Returns a view of the series of the lattice under way. */
hk_results hk_own_results(const hk_checkpointed_run *run);
/* Returns the series of a side that starts at the request's first sample, or NULL. */
hk_series *hk_counted_series(const hk_checkpointed_run *run, uint32_t side);

#endif
