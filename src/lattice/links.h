/* The links between the sites of one box, in the form that labelling engines use: grouped by the
 * row that they lead to. */
#ifndef HK_LATTICE_LINKS_H
#define HK_LATTICE_LINKS_H

#include "lattice/lattice.h"

/* The links from one row (a line along the last axis) to an earlier row, or to itself. */
typedef struct {
  hk_offset row;  /* its step along the last axis is 0 */
  uint32_t steps; /* bit HK_MAX_REACH + s: a link to the site s further along the last axis */
} hk_row_links;

/* Returns the bit of `steps` for a step along the last axis. */
static inline uint32_t hk_step_bit(int step) {
  return 1U << (HK_MAX_REACH + step);
}

/* Every site's bond of this number leads to the site at this forward offset. */
typedef struct {
  hk_offset offset;
  uint32_t number;
  uint32_t from,
      to; /* of a net: the bond is only that of vertex `from`, and leads to vertex `to` */
} hk_bond;

/* One of each pair of opposite offsets, without those too long for an open side. */
typedef struct {
  /* For sites: the offsets that point back, in row-major order, so a row's links to itself come
   * last. Round a cylinder they go the shorter way; on a torus the way matters. */
  hk_row_links *rows;
  size_t count;
  /* Sites next to each other in a row are linked, so a run of them can act as one node. That
   * link is in `rows` too. */
  bool runs;

  hk_bond *bonds; /* in place of those, by rising number */
  size_t bond_count;

  /* In place of both for a net that no neighbourhood describes: its forward edges. `runs` is then
   * set for sites if each vertex is linked to the next, and the last to the first of the next cell.
   */
  hk_bond *edges;
  size_t edge_count;

  uint32_t reach[HK_MAX_DIM]; /* the longest step along each axis */
} hk_links;

/* Lists the links of a lattice. Free them also after a failure. */
hk_status hk_links_create(const hk_lattice *lattice, hk_links *links);
/* Frees the lists. */
void hk_links_free(hk_links *links);

#endif
