/* The ranks of a job. With MPI under a launcher there may be many; otherwise one. Only the main
 * thread calls these. */
#ifndef HK_WORLD_H
#define HK_WORLD_H

#include <stdbool.h>

#include "base/buffer.h"

/* Fails where a launcher started several copies that cannot talk to each other; hk_world_rank then
 * still tells which copy this is. */
hk_status hk_world_start(void);
void hk_world_finish(void);

int hk_world_rank(void);
int hk_world_size(void);
/* The MPI library's name, or NULL in a build without one. */
const char *hk_world_library(void);

/* All ranks call these together. The first gives every rank the status and message of the lowest
 * rank that failed. The others fill `all`, in rank order: on rank 0 from all ranks; and on each
 * rank from those of its node, among which it is number `*index`. */
hk_status hk_world_agree(hk_status status);
hk_status hk_world_gather(const void *mine, size_t bytes, hk_buffer *all);
hk_status hk_world_gather_node(const void *mine, size_t bytes, hk_buffer *all, int *index);

/* Neither waits. Sending takes over the buffer's memory; messages from one rank to another arrive
 * in order. */
void hk_world_send(int rank, hk_buffer *message);
bool hk_world_receive(hk_buffer *message);

#endif
