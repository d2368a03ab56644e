/* The worker pool: all workers of all ranks, numbered from 0. A worker is a thread on a core or on
 * a GPU. Rank 0 gives them orders and collects their reports (the master-worker pattern). On the
 * other ranks the main thread only passes messages on, and mostly sleeps. */
#ifndef HK_PARALLEL_POOL_H
#define HK_PARALLEL_POOL_H

#include "parallel/message.h"
#include "parallel/share.h"

typedef struct hk_worker_pool hk_worker_pool;

/* Makes the pool, runs `lead` on rank 0, and returns its status on all ranks, which call this
 * together. `stop` may be NULL; a request on any rank stops the whole pool. */
hk_status hk_pool_run(const hk_world *world, const hk_resources *resources, hk_stop *stop,
                      hk_status (*lead)(hk_worker_pool *, void *), void *context);

/* Logs which engines will work, and warns of cores that a launcher keeps idle. */
void hk_pool_introduce(const hk_worker_pool *pool);

/* Returns the number of workers. */
int hk_pool_size(const hk_worker_pool *pool);
/* Returns the number of workers on this rank. */
int hk_pool_own_workers(const hk_worker_pool *pool);
/* Returns the resource request that the pool was made for. */
const hk_resources *hk_pool_resources(const hk_worker_pool *pool);
/* Returns the number of ranks. */
int hk_pool_ranks(const hk_worker_pool *pool);
/* Returns whether a worker drives a GPU. */
bool hk_pool_on_gpu(const hk_worker_pool *pool, int worker);
/* Returns whether a worker has an order whose report has not been collected. */
bool hk_pool_busy(const hk_worker_pool *pool, int worker);
/* Returns the bytes of the worker that has the least. */
uint64_t hk_pool_worker_memory(const hk_worker_pool *pool);
/* Returns what hk_pool_worker_memory would be with as few threads as can be. */
uint64_t hk_pool_most_memory(const hk_worker_pool *pool);
/* If `status` is HK_NO_MEMORY and a rank has several threads, halves their number and returns true:
 * the caller then tries its work again. The workers are new, and hold nothing of the old ones'. */
bool hk_pool_retries(hk_worker_pool *pool, hk_status status);
/* Returns whether any rank has been told to stop. */
bool hk_pool_signalled(const hk_worker_pool *pool);
/* Fails with HK_STOPPED, and says whether a signal or the time limit was the reason. */
hk_status hk_pool_stopped(const hk_worker_pool *pool);
/* Finds the latest progress that a worker of this rank has logged. Returns false if none has. */
bool hk_pool_progress(const hk_worker_pool *pool, hk_text *state, double *seconds_left);

/* Orders an idle worker to compute some samples. `task` may be empty if it is the same as the
 * worker's last. */
hk_status hk_pool_order(hk_worker_pool *pool, int worker, hk_bytes task, hk_range samples);

/* The number of a packed segment, or 0 for none, and a worker of the rank at which it lies. */
typedef struct {
  uint64_t packed;
  int keeper;
} hk_fetch;

/* Orders an idle worker to take a step on a split lattice. The packed segment `fetch` is first
 * brought to the worker's rank. */
hk_status hk_pool_step(hk_worker_pool *pool, int worker, hk_bytes task, const hk_step *step,
                       hk_fetch fetch);
/* Discards a packed segment that is no longer wanted. */
hk_status hk_pool_drop(hk_worker_pool *pool, hk_fetch unwanted);
/* Tells a busy worker to report at once on what it has done. */
hk_status hk_pool_cancel(hk_worker_pool *pool, int worker);
/* Cancels all work, and waits until every worker is idle. */
void hk_pool_recall(hk_worker_pool *pool);
/* Waits a few milliseconds at most for a report. Returns the worker whose report it is, or -1. */
int hk_pool_collect(hk_worker_pool *pool, hk_buffer *report);
/* Returns HK_OK for a report with findings, though it may have been cut short. Otherwise it fails
 * as the worker did. */
hk_status hk_pool_check_report(const hk_worker_pool *pool, const hk_buffer *report);

#endif
