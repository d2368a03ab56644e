/* The ranks of a job, as MPI's world communicator has them. There is one, unless the program has
 * connected several. Only the thread that runs the worker pool calls these functions. */
#ifndef HK_PARALLEL_WORLD_H
#define HK_PARALLEL_WORLD_H

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
  int rank, size;
  /* NULL, or the launcher's flag that lets a rank use the cores beside those it was bound to. */
  const char *unbinding_flag;

  /* Gives every rank the status and the message of the lowest rank that failed. All ranks call it
   * together. */
  hk_status (*agree)(hk_status status);
  /* Fills `all` on rank 0 with the bytes of all ranks, in their order. All ranks call it
   * together. */
  hk_status (*gather)(const void *mine, size_t bytes, hk_buffer *all);
  /* Fills `all` on each rank with the bytes of the ranks of its node, among which it is number
   * `*index`. All ranks call it together. */
  hk_status (*gather_node)(const void *mine, size_t bytes, hk_buffer *all, int *index);

  /* Sends a message without waiting, and takes over its memory. Messages from one rank to another
   * arrive in order. It is only for several ranks. */
  void (*send)(int rank, hk_buffer *message);
  /* Takes a message that has arrived, or returns false without waiting. It is only for several
   * ranks. */
  bool (*receive)(hk_buffer *message);
} hk_world;

/* Returns the world of one rank, which needs no MPI. */
hk_world hk_world_alone(void);

#endif
