/* A box of sites and the links between them. */
#ifndef HK_LATTICE_H
#define HK_LATTICE_H

#include "lattice/neighbourhood.h"

#define HK_MAX_SIDE ((UINT64_C(1) << 24) - 1)
#define HK_MAX_SITES ((UINT64_C(1) << 62) - 1)

typedef enum { HK_OPEN, HK_CYLINDER } hk_boundary;
extern const char *const hk_boundary_names[];

/* Lattices that differ only in size, and so share a threshold. */
typedef struct {
  int dim;
  hk_neighbourhood neighbourhood;
  hk_boundary boundary;
} hk_family;

/* A plain value. side[0] is 0 for a stream whose length is not known yet. */
typedef struct {
  hk_family family;
  uint32_t side[HK_MAX_DIM];
  uint64_t slice_sites, sites;
} hk_lattice;

/* Both check the limits. */
hk_status hk_lattice_box(hk_family family, const uint64_t *shape, hk_lattice *lattice);
hk_status hk_lattice_cube(hk_family family, uint64_t side, hk_lattice *lattice);

hk_status hk_boundary_parse(const char *text, hk_boundary *boundary);
/* 9x3x17x5 or 9,3,17,5; `shape` has room for HK_MAX_DIM sides. */
hk_status hk_shape_parse(const char *what, const char *text, uint64_t *shape, int *dim);
hk_text hk_shape_name(const hk_lattice *lattice);
/* 4D 3NN+2NN+NN open */
hk_text hk_family_name(hk_family family);
int hk_family_compare(hk_family a, hk_family b);

static inline bool hk_axis_wraps(const hk_lattice *lattice, int axis) {
  return axis > 0 && lattice->family.boundary == HK_CYLINDER;
}

/* The links from one row (a line along the last axis) to an earlier row, or to itself. */
typedef struct {
  hk_offset row;  /* its step along the last axis is 0 */
  uint32_t steps; /* bit HK_MAX_REACH + s: a link to the site s further along the last axis */
} hk_row_links;

static inline uint32_t hk_step_bit(int step) {
  return 1U << (HK_MAX_REACH + step);
}

/* One of each pair of opposite offsets, the one that points back. Offsets too long for an open
 * side are left out, and those along an axis that wraps go the shorter way round. */
typedef struct {
  hk_row_links *rows; /* in row-major order, so a row's links to itself come last */
  size_t count;
  uint32_t reach[HK_MAX_DIM]; /* the longest step along each axis */
  /* Sites next to each other in a row are linked, so a run of them can act as one node. That
   * link is in `rows` too. */
  bool runs;
} hk_links;

hk_status hk_links_create(const hk_lattice *lattice, hk_links *links);
void hk_links_free(hk_links *links);

#endif
