/* One connected part of a 2D lattice, in a reduced basis, and whether it is planar.
 *
 * The basis is reduced by Gauss's algorithm, in the metric in which the edges of the barycentric
 * placement have the identity as their covariance. So it does not depend on the basis given. */
#ifndef HK_LATTICE_PLANAR_PLANE_H
#define HK_LATTICE_PLANAR_PLANE_H

#include "lattice/lattice_type.h"

typedef struct {
  hk_graph graph;      /* each vertex lies within its cell */
  int64_t basis[2][2]; /* its two vectors, in the cells of the lattice as it was given */
  double gram[2][2];   /* their dot products, up to a factor */
} hk_plane;

/* Sets `*planar`, and for a planar lattice fills `plane`. The lattice has two dimensions and a
 * threshold. Free the plane's graph in any case. */
hk_status hk_plane_of(const hk_lattice_type *type, hk_plane *plane, bool *planar);

#endif
