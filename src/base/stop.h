/* Lets one thread call off another's long computation, which then returns HK_STOPPED. */
#ifndef HK_STOP_H
#define HK_STOP_H

#include <stdatomic.h>

#include "base/status.h"

typedef struct {
  atomic_int requested;
} hk_stop;

/* `stop` may be NULL. */
static inline hk_status hk_stop_check(hk_stop *stop) {
  return stop && atomic_load(&stop->requested) ? hk_fail(HK_STOPPED, "stopped") : HK_OK;
}

#endif
