/* All the workers of all ranks, numbered from 0. Rank 0 leads them; on the other ranks the main
 * thread only passes messages on, and mostly sleeps. */
#ifndef HK_CREW_H
#define HK_CREW_H

#include "campaign/message.h"
#include "campaign/roster.h"

typedef struct hk_crew hk_crew;

/* All ranks call it. On rank 0 it runs `lead`, and on all it returns that status. */
hk_status hk_crew_run(const hk_crew_request *request, hk_status (*lead)(hk_crew *, void *),
                      void *context);

int hk_crew_size(const hk_crew *crew);
bool hk_crew_on_gpu(const hk_crew *crew, int worker);
/* From an order until its report is collected. */
bool hk_crew_busy(const hk_crew *crew, int worker);
/* The least that any worker has. */
uint64_t hk_crew_worker_memory(const hk_crew *crew);
const char *hk_crew_description(const hk_crew *crew);
/* Whether any rank has been told to stop. */
bool hk_crew_signalled(const hk_crew *crew);

/* `grid` may be empty: see message.h. */
hk_status hk_crew_order(hk_crew *crew, int worker, hk_message_kind kind, const hk_samples *samples,
                        hk_cuts grid);
hk_status hk_crew_cancel(hk_crew *crew, int worker);
/* Waits a few milliseconds at most. Returns the worker whose report it is, or -1. */
int hk_crew_collect(hk_crew *crew, hk_buffer *report);

#endif
