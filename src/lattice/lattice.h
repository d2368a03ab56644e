/* A box of sites. */
#ifndef HK_LATTICE_H
#define HK_LATTICE_H

#include "lattice/names.h"
#include "lattice/neighbourhood.h"

#define HK_MAX_SIDE ((UINT64_C(1) << 24) - 1)
#define HK_MAX_SITES ((UINT64_C(1) << 62) - 1)

/* A plain value. side[0] is 0 for a stream whose length is not known yet. */
typedef struct {
  hk_family family;
  uint32_t side[HK_MAX_DIM];
  uint64_t slice_sites, sites;
  /* 1, 2, 4 or 8 for a volume of *phases*, whose sites join only where their values are equal. */
  uint32_t value_bytes;
} hk_lattice;

/* Both check the limits. */
hk_status hk_lattice_box(hk_family family, const uint64_t *shape, hk_lattice *lattice);
hk_status hk_lattice_cube(hk_family family, uint64_t side, hk_lattice *lattice);

/* 9x3x17x5 or 9,3,17,5; `shape` has room for HK_MAX_DIM sides. */
hk_status hk_shape_parse(const char *what, const char *text, uint64_t *shape, int *dim);
hk_text hk_shape_name(const hk_lattice *lattice);

/* That a pass draws or reads. */
double hk_lattice_values(const hk_lattice *lattice);

static inline bool hk_axis_wraps(const hk_lattice *lattice, int axis) {
  return hk_family_wraps(&lattice->family, axis);
}

#endif
