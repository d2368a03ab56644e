/* The parcels that lie at one rank: what a step left, until another step takes it. */
#ifndef HK_SHELF_H
#define HK_SHELF_H

#include "parallel/message.h"

/* Zero-initialise it. */
typedef struct {
  hk_buffer places;
} hk_shelf;

/* Takes over the parcel's memory. One that finds no room is lost, as its taker will notice. */
void hk_shelf_put(hk_shelf *shelf, uint64_t id, hk_buffer *parcel);
/* Empty if there is none. */
hk_buffer hk_shelf_take(hk_shelf *shelf, uint64_t id);

/* Put the parcel that an order names into it, and take it out again. It moves within its own
 * memory, which may be much. If that fails the order goes on without it, to a worker that can
 * report the loss. */
void hk_shelf_load(hk_shelf *shelf, hk_buffer *order);
void hk_shelf_unload(hk_shelf *shelf, hk_buffer *order);

void hk_shelf_free(hk_shelf *shelf);

#endif
