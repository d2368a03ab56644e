/* Saves checkpoints on a thread of their own, so that a slow disk does not hold up the handing out
 * of work. */
#ifndef HK_PARALLEL_CHECKPOINT_H
#define HK_PARALLEL_CHECKPOINT_H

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

/* Replaces the contents of `output` by the snapshot, durably and on this thread, and frees the
 * snapshot. */
hk_status hk_checkpoint_now(hk_output *output, hk_snapshot snapshot);
/* Starts to do the same on another thread, which has the use of `output` until
 * hk_checkpoint_wait. */
hk_status hk_checkpoint_start(hk_checkpoint *checkpoint, hk_output *output, hk_snapshot snapshot);

/* Returns whether a save is still under way. */
bool hk_checkpoint_busy(hk_checkpoint *checkpoint);
/* Waits for the save that was last started, if there is one, and returns its status. */
hk_status hk_checkpoint_wait(hk_checkpoint *checkpoint);

#endif
