/* The sublattice that some integer vectors generate: for a neighbourhood's offsets, all sites that
 * paths can reach from one site. It is found as a Hermite normal form. */
#ifndef HK_LATTICE_SUBLATTICE_H
#define HK_LATTICE_SUBLATTICE_H

#include "lattice/lattice_type.h"

/* An integer basis in echelon form: row i is 0, or starts at column i. Start it as {.dim = dim}. */
typedef struct {
  int dim;
  bool overflowed;
  hk_i128 rows[HK_MAX_NET_DIM][HK_MAX_NET_DIM];
} hk_basis;

/* Adds a vector of `dim` steps to those that the basis generates. */
void hk_basis_add(hk_basis *basis, const int *steps);
/* Sets the rank, the period and the copies of a sublattice. Fails if the numbers grew too large. */
hk_status hk_basis_describe(hk_basis *basis, hk_sublattice *sublattice);

/* Finds the sublattice of a lattice type. Of a net that was read from results, only the period is
 * known. */
hk_status hk_sublattice_of(const hk_lattice_type *type, hk_sublattice *sublattice);

/* Fails with HK_BAD_INPUT if the offsets fill fewer dimensions than they have. A net passes, as it
 * is checked when it is chosen. */
hk_status hk_require_full_rank(const hk_lattice_type *type);

#endif
