/* The sites that paths of a neighbourhood's offsets can reach from one. */
#ifndef HK_SUBLATTICE_H
#define HK_SUBLATTICE_H

#include "lattice/lattice_type.h"

typedef struct {
  int rank;       /* the dimensions that it fills */
  uint32_t reach; /* the longest step along any axis */
  /* All steps along axis 0 are multiples of this; 0 if there is none. */
  uint32_t stride;
  /* The shortest distance at which it repeats along every axis; 0 unless it fills them all. On a
   * torus whose side is no multiple of this, the seams join sublattices. */
  uint32_t period;
  uint32_t copies; /* of it that make up the whole lattice; 0 unless it fills every dimension */
} hk_sublattice;

hk_status hk_sublattice_of(const hk_family *family, hk_sublattice *sublattice);

/* HK_BAD_INPUT if the offsets fill fewer dimensions than they have. */
hk_status hk_require_full_rank(const hk_family *family);

#endif
