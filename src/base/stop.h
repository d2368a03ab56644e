/* Lets one thread call off another's long computation, which then returns HK_STOPPED. */
#ifndef HK_BASE_STOP_H
#define HK_BASE_STOP_H

#include <stdatomic.h>
#include <stdbool.h>

#include "base/status.h"

typedef struct hk_stop hk_stop;

struct hk_stop {
  atomic_int requested;
  /* May be NULL. Every check calls it first, on the checking thread, and it may make the request.
   */
  void (*poll)(hk_stop *stop);
};

/* Returns whether a stop has been requested. `stop` may be NULL. */
static inline bool hk_stop_requested(hk_stop *stop) {
  if (stop && stop->poll)
    stop->poll(stop);
  return stop && atomic_load(&stop->requested);
}

/* Fails with HK_STOPPED if a stop is requested. `stop` may be NULL. */
static inline hk_status hk_stop_check(hk_stop *stop) {
  return hk_stop_requested(stop) ? hk_fail(HK_STOPPED, "stopped") : HK_OK;
}

#endif
