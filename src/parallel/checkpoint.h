/* Saves on a thread of its own, so that a slow disk does not hold up the handing out of work. */
#ifndef HK_CHECKPOINT_H
#define HK_CHECKPOINT_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/output.h"

/* A copy of what is to be saved, which nothing else touches. */
typedef struct {
  void *data;
  hk_status (*print)(FILE *file, const void *data);
  void (*free)(void *data);
} hk_snapshot;

/* Zero-initialise it. */
typedef struct {
  hk_output *output;
  hk_snapshot snapshot;
  pthread_t thread;
  bool started;
  atomic_bool ended;
  hk_status status;
  char reason[HK_MESSAGE_SIZE];
} hk_checkpoint;

/* Replaces the contents of `output` durably, on this thread. Both free the snapshot. */
hk_status hk_checkpoint_now(hk_output *output, hk_snapshot snapshot);
/* Has the use of `output` until hk_checkpoint_wait. */
hk_status hk_checkpoint_start(hk_checkpoint *checkpoint, hk_output *output, hk_snapshot snapshot);

/* Whether hk_checkpoint_wait would have to wait. */
bool hk_checkpoint_busy(hk_checkpoint *checkpoint);
/* The outcome of the save under way, if there is one. */
hk_status hk_checkpoint_wait(hk_checkpoint *checkpoint);

#endif
