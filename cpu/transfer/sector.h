/* The states of a transfer matrix, and how each step maps them.
 *
 * A state is a partition of the frontier into clusters. In the *open* sector one cluster is joined
 * to the start of the cylinder, and a state that loses it is dropped. In the *closed* sector each
 * site also has the parity of its turns from its cluster's first site, and a state in which a
 * cluster winds round the cylinder is dropped. On a planar lattice the parity is enough, as a
 * simple cycle winds at most once. */
#ifndef HK_TRANSFER_SECTOR_H
#define HK_TRANSFER_SECTOR_H

#include "transfer/steps.h"

/* Where a step takes a state if its site or bond is vacant, and if it is occupied. States are
 * numbered from 1, and 0 stands for all that are dropped. */
typedef struct {
  uint32_t vacant, occupied;
} hk_successors;

/* The states before one step. */
typedef struct {
  uint32_t count;
  hk_buffer successors; /* hk_successors, by state */
  hk_buffer numbers;    /* a hash table, until all states are found */
} hk_layer;

/* Set the first members, and zero the rest. */
typedef struct {
  bool is_open;
  hk_model model;
  const hk_transfer_step *steps;
  size_t step_count;
  hk_budget budget;

  hk_layer *layers; /* by step; the cylinder starts in state 1 of layer 0 */
  bool is_complete;

  /* The rest belongs to sector.c: the new states of one layer and of the next. */
  hk_buffer wave, next_wave;
  size_t step, followed;
} hk_sector;

/* Follows some more states, for about ten milliseconds, or finds that the sector is complete. */
hk_status hk_sector_explore(hk_sector *sector);
/* Frees the sector's memory. */
void hk_sector_free(hk_sector *sector);

#endif
