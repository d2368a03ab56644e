/* A second pass over a line that was split: each worker goes through its own segments again. */
#ifndef HK_REVISIT_H
#define HK_REVISIT_H

#include "parallel/pool.h"

typedef struct {
  int worker;
  hk_range slices; /* those still to come */
  hk_buffer task;  /* sent with its first step */
  bool begun;
} hk_visit;

typedef struct {
  hk_visit *visits; /* by rising slices */
  size_t count;
  bool in_order;  /* one at a time */
  uint32_t chunk; /* slices to ask for; a worker does a whole slab at least */
  hk_text name;   /* for progress */
  hk_status (*accept)(void *context, hk_range slices, hk_bytes report);
  void *context;
} hk_revisit;

/* A signal makes it HK_STOPPED. No worker is still at it afterwards. */
hk_status hk_revisit_run(hk_crew *crew, const hk_revisit *revisit);

#endif
