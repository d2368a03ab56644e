/* The workers of one process, each on a thread of its own. One other thread posts their orders and
 * collects their reports. */
#ifndef HK_WORKERS_H
#define HK_WORKERS_H

#include "parallel/message.h"
#include "parallel/segment_store.h"

typedef struct hk_workers hk_workers;

/* One worker for each of `devices`; `setup` gives the rest but for the stop. */
hk_status hk_workers_create(const hk_work *work, hk_worker_setup setup, const int *devices,
                            int count, hk_workers **workers);
/* Cancels any work. */
void hk_workers_free(hk_workers *workers);

/* Where steps find and leave their parcels. */
hk_shelf *hk_workers_shelf(hk_workers *workers);

/* An order for an idle worker, or a cancellation. Takes over the buffer's memory. */
void hk_workers_post(hk_workers *workers, hk_buffer *order);

/* Waits up to `seconds` for a report, which replaces the contents of `report`. */
bool hk_workers_collect(hk_workers *workers, double seconds, hk_buffer *report);

/* What some worker has last told of its progress; false if none has. */
bool hk_workers_progress(hk_workers *workers, hk_text *state, double *seconds_left);

#endif
