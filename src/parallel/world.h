/* The ranks of a job: one, unless the program has connected several. Only the thread that runs the
 * crew calls these. */
#ifndef HK_WORLD_H
#define HK_WORLD_H

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
  int rank, size;
  /* NULL, or the launcher's flag that lets a rank use the cores beside those it was bound to. */
  const char *unbinding_flag;

  /* All ranks call these together. The first gives every rank the status and message of the lowest
   * rank that failed. The others fill `all`, in rank order: on rank 0 from all ranks; and on each
   * rank from those of its node, among which it is number `*index`. */
  hk_status (*agree)(hk_status status);
  hk_status (*gather)(const void *mine, size_t bytes, hk_buffer *all);
  hk_status (*gather_node)(const void *mine, size_t bytes, hk_buffer *all, int *index);

  /* Only where there are several ranks; neither waits. Sending takes over the buffer's memory, and
   * messages from one rank to another arrive in order. */
  void (*send)(int rank, hk_buffer *message);
  bool (*receive)(hk_buffer *message);
} hk_world;

hk_world hk_world_alone(void);

#endif
