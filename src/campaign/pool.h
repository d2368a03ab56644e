/* The workers of one process, each on a thread of its own. One other thread posts their orders and
 * collects their reports. */
#ifndef HK_POOL_H
#define HK_POOL_H

#include "campaign/message.h"

typedef struct hk_pool hk_pool;

/* One worker for each of `devices`, which are HK_CPU or GPUs, with `host_memory` each. */
hk_status hk_pool_create(const hk_settings *settings, const int *devices, int count,
                         uint64_t host_memory, hk_pool **pool);
/* Cancels any work. */
void hk_pool_free(hk_pool *pool);

/* An order for an idle worker, or a cancellation. Takes over the buffer's memory. */
void hk_pool_post(hk_pool *pool, hk_buffer *order);

/* Waits up to `seconds` for a report, which replaces the contents of `report`. */
bool hk_pool_collect(hk_pool *pool, double seconds, hk_buffer *report);

#endif
