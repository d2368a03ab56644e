/* The sublattice that a neighbourhood's offsets generate: all sites that paths can reach from one
 * site. */
#ifndef HK_LATTICE_SUBLATTICE_H
#define HK_LATTICE_SUBLATTICE_H

#include "lattice/lattice_type.h"

typedef struct {
  int rank;       /* the number of dimensions that the sublattice fills */
  uint32_t reach; /* the longest step along any axis */
  /* All steps along axis 0 are multiples of this; 0 if there is none. */
  uint32_t stride;
  /* The shortest distance at which it repeats along every axis; 0 unless it fills them all. On a
   * torus whose side is no multiple of this, the seams join sublattices. */
  uint32_t period;
  uint32_t copies; /* that make up the whole lattice; 0 unless it fills every dimension */
} hk_sublattice;

/* Finds the sublattice of a lattice type. */
hk_status hk_sublattice_of(const hk_lattice_type *type, hk_sublattice *sublattice);

/* Fails with HK_BAD_INPUT if the offsets fill fewer dimensions than they have. */
hk_status hk_require_full_rank(const hk_lattice_type *type);

#endif
