/* How far a cube of sites is from a cube as its clusters see it.
 *
 * Large clusters are round in the coordinates in which the covariance of the offsets is a multiple
 * of the identity: exactly so for a sheared copy of a symmetric lattice, and roughly otherwise. In
 * those coordinates the box is a parallelepiped. */
#ifndef HK_LATTICE_ANISOTROPY_H
#define HK_LATTICE_ANISOTROPY_H

#include "lattice/lattice_type.h"

/* Returns the factor by which the two closest opposite faces of that parallelepiped are closer than
 * those of a cube of the same volume. It is 1 for shells, and infinite for offsets that do not fill
 * their dimension. */
double hk_anisotropy(const hk_lattice_type *type);
/* Returns that factor for links with this covariance, which it overwrites. */
double hk_anisotropy_of(int dim, double covariance[HK_MAX_DIM][HK_MAX_DIM]);

#endif
