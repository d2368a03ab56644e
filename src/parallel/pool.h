/* All the workers of all ranks, numbered from 0. Rank 0 leads them; on the other ranks the main
 * thread only passes messages on, and mostly sleeps. */
#ifndef HK_CREW_H
#define HK_CREW_H

#include "parallel/message.h"
#include "parallel/share.h"

typedef struct hk_crew hk_crew;

/* All ranks call it. On rank 0 it runs `lead`, and on all it returns that status. `stop` may be
 * NULL; a request on any rank is one to the whole crew. */
hk_status hk_crew_run(const hk_world *world, const hk_demand *demand, hk_stop *stop,
                      hk_status (*lead)(hk_crew *, void *), void *context);

/* Notes which engines will work, and warns of cores that a launcher keeps idle. */
void hk_crew_introduce(const hk_crew *crew);

int hk_crew_size(const hk_crew *crew);
const hk_demand *hk_crew_demand(const hk_crew *crew);
int hk_crew_ranks(const hk_crew *crew);
bool hk_crew_on_gpu(const hk_crew *crew, int worker);
/* From an order until its report is collected. */
bool hk_crew_busy(const hk_crew *crew, int worker);
/* The least that any worker has. */
uint64_t hk_crew_worker_memory(const hk_crew *crew);
/* Returns what hk_crew_worker_memory would be with as few threads as can be. */
uint64_t hk_crew_most_memory(const hk_crew *crew);
/* If `status` is HK_NO_MEMORY and a rank has several threads, halves their number and returns true:
 * the caller then tries its work again. The workers are new, and hold nothing of the old ones'. */
bool hk_crew_retries(hk_crew *crew, hk_status status);
/* Whether any rank has been told to stop. */
bool hk_crew_signalled(const hk_crew *crew);
/* HK_STOPPED, for that reason or else for the time limit. */
hk_status hk_crew_stopped(const hk_crew *crew);
/* What a worker of this rank has last told of its progress; false if none has. */
bool hk_crew_progress(const hk_crew *crew, hk_text *state, double *seconds_left);

/* `task` is empty if it is the worker's last. */
hk_status hk_crew_order(hk_crew *crew, int worker, hk_bytes task, hk_range samples);

/* A parcel, or 0, and a worker of the rank at which it lies. */
typedef struct {
  uint64_t parcel;
  int keeper;
} hk_fetch;

/* The parcel is brought to the worker's rank first. */
hk_status hk_crew_step(hk_crew *crew, int worker, hk_bytes task, const hk_step *step,
                       hk_fetch fetch);
hk_status hk_crew_drop(hk_crew *crew, hk_fetch unwanted);
hk_status hk_crew_cancel(hk_crew *crew, int worker);
/* Cancels all work, and waits for it to end. */
void hk_crew_recall(hk_crew *crew);
/* Waits a few milliseconds at most. Returns the worker whose report it is, or -1. */
int hk_crew_collect(hk_crew *crew, hk_buffer *report);
/* HK_OK for a report with findings, though it may have been cut short; else the worker's failure.
 */
hk_status hk_crew_check_report(const hk_crew *crew, const hk_buffer *report);

#endif
