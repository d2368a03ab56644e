/* The segment store: the packed segments that lie at one rank. A step leaves a segment here, and a
 * later step takes it, at this rank or by way of an order to another. */
#ifndef HK_PARALLEL_SEGMENT_STORE_H
#define HK_PARALLEL_SEGMENT_STORE_H

#include "parallel/message.h"

/* Zero-initialise it. */
typedef struct {
  hk_buffer entries;
} hk_segment_store;

/* Stores a packed segment under a number, and takes over its memory. A segment that finds no room
 * is lost, which its taker will notice. */
void hk_segment_store_put(hk_segment_store *segment_store, uint64_t id, hk_buffer *packed);
/* Removes a segment and returns it. The buffer is empty if there is none of that number. */
hk_buffer hk_segment_store_take(hk_segment_store *segment_store, uint64_t id);

/* Moves the segment that an order names into the order, for sending. The segment may be large, so
 * it is moved within its own memory. If that fails, the order goes on without it, to a worker that
 * can report the loss. */
void hk_segment_store_load(hk_segment_store *segment_store, hk_buffer *order);
/* Moves the segment that has arrived in an order into the store. */
void hk_segment_store_unload(hk_segment_store *segment_store, hk_buffer *order);

/* Frees all segments. */
void hk_segment_store_free(hk_segment_store *segment_store);

#endif
