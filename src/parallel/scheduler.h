/* Dynamic scheduling of samples: rank 0 hands them out on demand, in *chunks* sized by time, until
 * all are done exactly once. */
#ifndef HK_PARALLEL_SCHEDULER_H
#define HK_PARALLEL_SCHEDULER_H

#include "parallel/pool.h"

/* A range of samples that share one description. Tasks are handed out in their order. */
typedef struct {
  hk_bytes description;
  hk_range samples;
  /* For progress: what to call it, and a sample's cost beside those of the other tasks. */
  hk_text name;
  double weight;
  uint32_t together; /* a core computes so many samples at once faster than one by one; or 0 */
  void *owner;       /* for the caller */
  /* Filled in as it goes: samples accepted, and the time that workers spent on them. */
  uint64_t done;
  double seconds;
  double gpu_seconds; /* of the shortest chunk on a GPU, which one sample takes there; or 0 */
} hk_task;

/* The tasks of one call, with its time limits and the functions that take its reports. */
typedef struct {
  hk_task *tasks;
  size_t task_count;

  /* No chunk starts after `deadline` (on hk_now's clock) or a signal, and the result is then
   * HK_STOPPED unless all got done. Those still running `grace` seconds after the deadline, or
   * half a second after a signal, give what they have. */
  double deadline, grace;

  /* For one round of a longer run, which progress then speaks of: its state, and when it will end.
   * Else NULL. */
  const char *run;
  double run_ends;

  /* Takes one report: never the same sample twice, but in any order. */
  hk_status (*accept)(void *context, const hk_task *task, hk_range samples, hk_bytes report);
  /* Optional, called many times a second. `lag` is the age of the oldest chunk still out;
   * `stopping` is set once, when the dispatch learns that it must stop without waiting for its
   * chunks. */
  hk_status (*tick)(void *context, double lag, bool stopping);
  void *context;
} hk_dispatch;

/* Computes all tasks on the pool's workers. It is called on rank 0. */
hk_status hk_dispatch_run(hk_worker_pool *pool, const hk_dispatch *dispatch);

#endif
