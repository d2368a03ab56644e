/* The reference implementation of growth: invasion percolation by its definition, one site at a
 * time. The engine is checked against it. */
#ifndef HK_GROWTH_REFERENCE_H
#define HK_GROWTH_REFERENCE_H

#include "base/stop.h"
#include "lattice/growth.h"

/* The most bytes that it takes for each site tested. */
enum { HK_REFERENCE_GROWTH_BYTES = 56 };

/* Grows one cluster to mass 2^last in no more than `memory`, and sets tested[k] for each mass 2^k.
 * `stop` may be NULL. */
hk_status hk_grow_by_reference(hk_lattice_type type, hk_draw draw, int last, uint64_t memory,
                               hk_stop *stop, uint64_t *tested);

#endif
