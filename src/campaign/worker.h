/* One core or GPU carrying out orders. It knows nothing of threads or ranks. */
#ifndef HK_WORKER_H
#define HK_WORKER_H

#include "campaign/message.h"

typedef struct hk_worker hk_worker;

/* A GPU must pass its self-check here. */
hk_status hk_worker_create(const hk_settings *settings, int device, uint64_t host_memory,
                           hk_stop *stop, hk_worker **worker);
void hk_worker_free(hk_worker *worker);

/* Turns an order into its report, in place. */
void hk_worker_run(hk_worker *worker, hk_buffer *message);

#endif
