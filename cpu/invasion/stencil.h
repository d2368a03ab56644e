/* Sites as packed coordinates, and the Philox blocks that hold a site's neighbours.
 *
 * A *point* has one bit field an axis, the last axis lowest. Each holds guard + coordinate, where
 * the guard is a power of two, so a step is one addition and the guard bits show in one test
 * whether it left the box. */
#ifndef HK_INVASION_STENCIL_H
#define HK_INVASION_STENCIL_H

#include "lattice/links.h"
#include "simd/simd.h"

/* A list of *probes*: blocks of the field for invasion to draw, each either relative to a site or
 * absolute. */
typedef struct {
  uint64_t *blocks;
  uint64_t *points;    /* of each block's first site, were it in the same row as the wanted ones */
  uint8_t *directions; /* for each site of a probe, how it is reached; 0 if it is not wanted */
  size_t count;
} hk_probes;

/* `count` probes of a table from `first` on, and what to add to their blocks and points. */
typedef struct {
  uint64_t block, point;
  uint32_t first, count;
} hk_probe_run;

/* The kernels of invasion for one instruction set. */
typedef struct {
  /* Appends `count` runs of the table to `probes`. Both `table` and `probes` need HK_VECTOR_SLACK.
   */
  void (*append_probes)(const hk_probes *table, const hk_probe_run *runs, size_t count,
                        hk_probes *probes);
} hk_invasion_kernels;

extern const hk_invasion_kernels hk_invasion_kernels_portable, hk_invasion_kernels_avx2,
    hk_invasion_kernels_avx512;

typedef struct {
  int dim;
  unsigned shift[HK_MAX_DIM];
  uint64_t guard[HK_MAX_DIM], side[HK_MAX_DIM], stride[HK_MAX_DIM];
  uint64_t origin; /* site 0; also all the guard bits */
  uint64_t mirror; /* mirror - point is the point reflected through the box's centre */
  uint64_t wrap_guards, wrap_reach;
} hk_packing;

/* The *direction* from which a site was reached says which of its neighbours need no drawing. In
 * the first slice, those that do not leave it. After a known step, those of the site it came from,
 * which is about half of the occupied ones. */
enum { HK_DIRECTION_START, HK_DIRECTION_UNKNOWN, HK_DIRECTION_FIRST_STEP, HK_DIRECTIONS = 256 };

typedef struct {
  uint64_t point;
  int64_t site;
} hk_step;

/* What to add to a point, its site and the seed, for a bond's far end, owner and field. */
typedef struct {
  uint64_t to_end, to_owner, to_seed;
} hk_bond_direction;

typedef struct {
  hk_packing packing;
  hk_buffer steps;  /* hk_step: to each neighbour, rising */
  hk_probes tables; /* end to end, one for each direction and site % 4 */
  uint32_t starts[HK_DIRECTIONS * HK_BLOCK_SITES + 1];

  hk_buffer bond_directions; /* in place of those: each bond forward, then backward */
  size_t first_direction_on; /* of those that lead to a later slice */
} hk_stencil;

/* Makes the packing and the tables of a lattice. Fails with HK_NO_MEMORY for a lattice so large
 * that its points pass 64 bits. Free the stencil even then. */
hk_status hk_stencil_create(const hk_lattice *lattice, hk_stencil *stencil);
/* Frees the tables. */
void hk_stencil_free(hk_stencil *stencil);

/* Allocates an empty list with room for `capacity` probes. */
hk_status hk_probes_create(size_t capacity, hk_probes *probes);
/* Frees a list of probes. */
void hk_probes_free(hk_probes *probes);

/* Appends a probe for each neighbour of `point`, which wraps round the sides where it must. */
void hk_stencil_wrap(const hk_stencil *stencil, uint64_t point, hk_probes *probes);

/* Returns a point's coordinate along an axis. */
static inline uint64_t hk_coordinate(const hk_packing *packing, uint64_t point, int axis) {
  return point >> packing->shift[axis] & (packing->guard[axis] - 1);
}

/* Returns whether a point is in the box, and not in its first slice. */
static inline bool hk_past_first_slice(const hk_packing *packing, uint64_t point) {
  const uint64_t one_slice_back = point - (UINT64_C(1) << packing->shift[0]);
  return (one_slice_back & (packing->mirror - point) & packing->origin) == packing->origin;
}

/* Returns whether a point is so near a side that wraps that its neighbours are not where the
 * tables say. */
static inline bool hk_near_wrap(const hk_packing *packing, uint64_t point) {
  const uint64_t clear =
      (point - packing->wrap_reach) & (packing->mirror - point - packing->wrap_reach);
  return ~clear & packing->wrap_guards;
}

/* Returns the row-major number of a point's site. */
static inline uint64_t hk_site_of(const hk_packing *packing, uint64_t point) {
  uint64_t site = point & (packing->guard[packing->dim - 1] - 1);
  for (int axis = 0; axis < packing->dim - 1; axis++)
    site += hk_coordinate(packing, point, axis) * packing->stride[axis];
  return site;
}

/* Returns the point that is one row further on in row-major order. */
static inline uint64_t hk_next_row(const hk_packing *packing, uint64_t point) {
  for (int axis = packing->dim - 2;; axis--) {
    point += UINT64_C(1) << packing->shift[axis];
    if (axis == 0 || hk_coordinate(packing, point, axis) < packing->side[axis])
      return point;
    point -= packing->side[axis] << packing->shift[axis];
  }
}

/* Returns the point in the box for a point that is less than a side outside it. */
static inline uint64_t hk_wrapped(const hk_packing *packing, uint64_t point) {
  const uint64_t below = ~point, above = ~(packing->mirror - point);
  for (int axis = 1; axis < packing->dim; axis++) {
    const uint64_t guard = packing->guard[axis] << packing->shift[axis];
    const uint64_t side = packing->side[axis] << packing->shift[axis];
    point += (below & guard ? side : 0) - (above & guard ? side : 0);
  }
  return point;
}

/* Returns where the tables hold the neighbours of `point` that are left to draw when it was
 * reached from `direction`. */
static inline hk_probe_run hk_stencil_run(const hk_stencil *stencil, uint64_t point,
                                          uint32_t direction) {
  const uint64_t site = hk_site_of(&stencil->packing, point);
  const uint32_t *start = &stencil->starts[HK_BLOCK_SITES * direction + site % HK_BLOCK_SITES];
  return (hk_probe_run){site / HK_BLOCK_SITES, point, start[0], start[1] - start[0]};
}

#endif
