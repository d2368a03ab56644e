/* The workers of one process, each on a thread of its own. One other thread posts their orders and
 * collects their reports. */
#ifndef HK_PARALLEL_WORKERS_H
#define HK_PARALLEL_WORKERS_H

#include "parallel/message.h"
#include "parallel/segment_store.h"

typedef struct hk_workers hk_workers;

/* Starts one worker for each of `count` devices. `setup` gives the rest of their setup, except for
 * the stop. */
hk_status hk_workers_create(const hk_work *work, hk_worker_setup setup, const int *devices,
                            int count, hk_workers **workers);
/* Cancels any work, ends the threads, and frees the workers. It accepts NULL. */
void hk_workers_free(hk_workers *workers);

/* Returns the store in which steps find and leave their packed segments. */
hk_segment_store *hk_workers_segment_store(hk_workers *workers);

/* Posts an order for an idle worker, or a cancellation, and takes over the buffer's memory. */
void hk_workers_post(hk_workers *workers, hk_buffer *order);

/* Waits up to `seconds` for a report, which replaces the contents of `report`. Returns whether one
 * came. */
bool hk_workers_collect(hk_workers *workers, double seconds, hk_buffer *report);

/* Finds the latest progress that some worker has logged. Returns false if none has. */
bool hk_workers_progress(hk_workers *workers, hk_text *state, double *seconds_left);

#endif
