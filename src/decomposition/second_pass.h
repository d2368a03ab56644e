/* The second pass over a lattice that was split: each worker goes through its own segments again,
 * and writes their labels. */
#ifndef HK_DECOMPOSITION_SECOND_PASS_H
#define HK_DECOMPOSITION_SECOND_PASS_H

#include "parallel/pool.h"

typedef struct {
  int worker;
  hk_range slices; /* the slices still to come */
  hk_buffer task;  /* sent with its first step */
  bool begun;
} hk_owned_segment;

typedef struct {
  hk_owned_segment *owned_segments; /* by rising slices */
  size_t count;
  bool in_order;  /* only one segment is worked on at a time */
  uint32_t chunk; /* slices to ask for; a worker does a whole slab at least */
  hk_text name;   /* for progress */
  hk_status (*accept)(void *context, hk_range slices, hk_bytes report);
  void *context;
} hk_second_pass;

/* Runs the pass on the pool's workers. A signal makes it fail with HK_STOPPED. No worker is still
 * at it afterwards. */
hk_status hk_second_pass_run(hk_worker_pool *pool, const hk_second_pass *second_pass);

#endif
