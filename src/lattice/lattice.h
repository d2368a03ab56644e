/* A lattice: a box of sites of one lattice type, numbered row-major. A *slice* is all sites with
 * one coordinate along axis 0. The sides of a net count unit cells, and its vertex is like a last
 * axis. */
#ifndef HK_LATTICE_LATTICE_H
#define HK_LATTICE_LATTICE_H

#include "lattice/names.h"
#include "lattice/neighbourhood.h"

#define HK_MAX_SIDE ((UINT64_C(1) << 24) - 1)
#define HK_MAX_SITES ((UINT64_C(1) << 62) - 1)

/* A plain value. side[0] is 0 for a stream whose length is not known yet. */
typedef struct {
  hk_lattice_type type;
  uint32_t side[HK_MAX_DIM];
  uint64_t slice_sites, sites;
  /* 1, 2, 4 or 8 for a volume of *phases*, whose sites join only where their values are equal. */
  uint32_t value_bytes;
} hk_lattice;

/* Makes a box with these sides, and checks it against the limits. */
hk_status hk_lattice_box(hk_lattice_type type, const uint64_t *shape, hk_lattice *lattice);
/* Makes a box whose sides are all equal, and checks it against the limits. */
hk_status hk_lattice_cube(hk_lattice_type type, uint64_t side, hk_lattice *lattice);

/* Parses sides such as 9x3x17x5 or 9,3,17,5. `shape` has room for HK_MAX_DIM of them. */
hk_status hk_shape_parse(const char *what, const char *text, uint64_t *shape, int *dim);
/* Returns the sides as "9x3x17x5". */
hk_text hk_shape_name(const hk_lattice *lattice);

/* Returns how many values a pass draws or reads: one for each site, or for each bond. */
double hk_lattice_values(const hk_lattice *lattice);

/* Returns whether the lattice is periodic along an axis. */
static inline bool hk_axis_wraps(const hk_lattice *lattice, int axis) {
  return hk_lattice_type_wraps(&lattice->type, axis);
}

#endif
