/* The reference implementation of growth: invasion percolation by its definition, one site at a
 * time. The engine is checked against it. */
#ifndef HK_GROWTH_REFERENCE_H
#define HK_GROWTH_REFERENCE_H

#include "base/stop.h"
#include "lattice/growth.h"

/* The most bytes that it takes for each site tested. */
enum { HK_REFERENCE_GROWTH_BYTES = 56 };

/* One cluster, to be grown to mass 2^last. */
typedef struct {
  hk_lattice_type type;
  hk_draw draw;
  int last;
  uint32_t dropped_bits; /* the lowest of each value; a check drops some, to force ties */
  uint64_t memory;
  hk_stop *stop; /* may be NULL */
} hk_reference_request;

/* Grows the cluster, and sets tested[k] for each mass 2^k. */
hk_status hk_grow_by_reference(const hk_reference_request *request, uint64_t *tested);

#endif
