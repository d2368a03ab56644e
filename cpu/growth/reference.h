/* Growth by its definition, one site at a time, to hold the engine against. */
#ifndef HK_PLAIN_GROWTH_H
#define HK_PLAIN_GROWTH_H

#include "base/stop.h"
#include "lattice/growth.h"

/* The most that it takes for each site tested. */
enum { HK_PLAIN_GROWTH_BYTES = 56 };

/* As hk_grow, in no more than `memory`. `stop` may be NULL. */
hk_status hk_grow_plainly(hk_family family, hk_draw draw, int last, uint64_t memory, hk_stop *stop,
                          uint64_t *tested);

#endif
