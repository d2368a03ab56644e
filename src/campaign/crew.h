/* All the workers of all ranks, numbered from 0. Rank 0 leads them; on the other ranks the main
 * thread only passes messages on, and mostly sleeps. */
#ifndef HK_CREW_H
#define HK_CREW_H

#include "campaign/message.h"
#include "campaign/share.h"

typedef struct hk_crew hk_crew;

/* All ranks call it. On rank 0 it runs `lead`, and on all it returns that status. `stop` may be
 * NULL; a request on any rank is one to the whole crew. */
hk_status hk_crew_run(const hk_world *world, const hk_demand *demand, hk_stop *stop,
                      hk_status (*lead)(hk_crew *, void *), void *context);

/* Notes which engines will work, and warns of cores that a launcher keeps idle. */
void hk_crew_introduce(const hk_crew *crew);

int hk_crew_size(const hk_crew *crew);
const hk_work *hk_crew_work(const hk_crew *crew);
bool hk_crew_on_gpu(const hk_crew *crew, int worker);
/* From an order until its report is collected. */
bool hk_crew_busy(const hk_crew *crew, int worker);
/* The least that any worker has. */
uint64_t hk_crew_worker_memory(const hk_crew *crew);
/* Whether any rank has been told to stop. */
bool hk_crew_signalled(const hk_crew *crew);

/* `task` is empty if it is the worker's last. */
hk_status hk_crew_order(hk_crew *crew, int worker, hk_bytes task, hk_range samples);
hk_status hk_crew_cancel(hk_crew *crew, int worker);
/* Waits a few milliseconds at most. Returns the worker whose report it is, or -1. */
int hk_crew_collect(hk_crew *crew, hk_buffer *report);
/* HK_OK for a report with findings, though it may have been cut short; else the worker's failure.
 */
hk_status hk_crew_check_report(const hk_crew *crew, const hk_buffer *report);

#endif
