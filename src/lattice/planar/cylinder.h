/* A planar lattice, rolled up into a cylinder and cut into rows for a transfer matrix.
 *
 * The *frontier* is the sites of earlier rows that have a neighbour in a later one. The cost of a
 * transfer matrix is exponential in its size, so the direction round the cylinder and the border
 * between rows are those with the smallest frontier. */
#ifndef HK_LATTICE_PLANAR_CYLINDER_H
#define HK_LATTICE_PLANAR_CYLINDER_H

#include "lattice/lattice_type.h"

enum { HK_MOST_CYLINDER_VERTICES = 500 };

/* Zero-initialise it. */
typedef struct {
  const char *obstacle; /* NULL, or why the lattice has no cylinder; the rest is then unset */
  hk_graph graph;       /* axis 0 goes round the cylinder, and axis 1 counts the rows */
  int64_t round[2];     /* one step round the cylinder, in the cells of the lattice as given */
  uint32_t frontier;    /* its sites for each such step */
} hk_cylinder;

/* Finds the cylinder of a lattice that has a threshold. `round` is NULL, or the direction that
 * earlier results have. Free the cylinder's graph in any case. */
hk_status hk_cylinder_of(const hk_lattice_type *type, const int64_t *round, hk_cylinder *cylinder);

#endif
