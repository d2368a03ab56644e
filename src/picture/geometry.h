/* Where the sites of a box lie in space, for a picture of it. */
#ifndef HK_PICTURE_GEOMETRY_H
#define HK_PICTURE_GEOMETRY_H

#include "lattice/lattice.h"

/* The lengths are such that the shortest edges are about 1 long. */
typedef struct {
  const hk_lattice *lattice;
  double cell[3][3];  /* the Cartesian vector of each axis; the last axis runs along the last
                         coordinate */
  hk_buffer vertices; /* double[3]: in cells */
  bool is_cubic;      /* the sites are those of the square or the cubic lattice */
} hk_geometry;

/* Finds the geometry of a box of two or three dimensions: the usual drawing of a named lattice, and
 * the barycentric placement of any other net. Release `vertices` also after a failure. */
hk_status hk_geometry_of(const hk_lattice *lattice, hk_geometry *geometry);
/* Turns a point from cells into Cartesian coordinates. */
void hk_to_cartesian(const hk_geometry *geometry, const double cells[3], double position[3]);
/* Finds the Cartesian position of a site. */
void hk_position_of(const hk_geometry *geometry, uint32_t site, double position[3]);

#endif
