/* Where each site of a slice lies in a bit array.
 *
 * Every axis but axis 0 ends in empty padding as wide as its longest link, so a link is one fixed
 * distance in bits and needs no test at the sides. An axis that wraps first gets as many *ghosts*:
 * copies of its first sites. Every link round the cylinder then also exists inside the longer box,
 * and each ghost is joined to its original: by a rule or, where windings along its axis count,
 * through labelling/boundary_forest.h. A ghost comes after its original, so it is never the
 * first site of a cluster.
 *
 * A net's vertices lie side by side along the last axis, so its rows are that many times as long.
 * An edge is then a fixed distance too, from the sites of one vertex. */
#ifndef HK_HOSHEN_KOPELMAN_LAYOUT_H
#define HK_HOSHEN_KOPELMAN_LAYOUT_H

#include "hoshen_kopelman/kernels/kernels.h"
#include "labelling/engine.h"

enum { HK_MAX_PRUNED_LINKS = 6 };

typedef struct {
  int dim;
  uint32_t side[HK_MAX_DIM], ghosts[HK_MAX_DIM];
  uint64_t stride[HK_MAX_DIM]; /* in bits; stride[0] is a whole number of words */
  size_t slice_words;
  size_t margin_words;   /* empty, before the first slice: links may reach them */
  uint32_t window_depth; /* slices to carry from slab to slab */
  bool runs, phases;
  /* Sites join by faces alone, so a ghost adds a link only if the site before it is occupied. The
   * others stay empty. */
  bool few_ghosts;
  bool mediated; /* some rule skips the links that two straight links repeat */
  hk_link_rule *rules;
  size_t rule_count;
  hk_bond *bonds; /* one for each of the first bond_count rules */
  size_t bond_count;
  /* Of a net that no neighbourhood describes: one edge for each of the first edge_count rules. With
   * bonds, bond_count is then one more than the highest number of a bond. */
  hk_bond *edges;
  size_t edge_count;
  uint32_t vertices;
  size_t ghost_axes;   /* the axes that have ghosts */
  size_t ghost_rules;  /* so many last rules join ghosts to their originals */
  uint32_t link_count; /* of a site, backwards */
  uint64_t link_lengths[HK_MAX_PRUNED_LINKS]; /* the first of those links, as distances in bits */
} hk_layout;

/* Lays out the slices of a lattice, and lists its rules for links. Free the layout also after a
 * failure. */
hk_status hk_layout_create(const hk_lattice *lattice, hk_goal goal, hk_layout *layout);
/* Frees the rules. */
void hk_layout_free(hk_layout *layout);

/* Walks the rows of a box of a slice, in order. */
typedef struct {
  uint32_t at[HK_MAX_DIM], low[HK_MAX_DIM], high[HK_MAX_DIM];
  uint64_t position; /* of the row's site with last coordinate 0 */
} hk_rows;

/* Returns a walk over the rows of a slice's real sites, standing at the first. */
hk_rows hk_rows_of_slice(const hk_layout *layout);

/* Steps to the next row along the axes from 1 to `axis`. Returns false after the last. */
static inline bool hk_rows_next(hk_rows *rows, const hk_layout *layout, int axis) {
  for (; axis >= 1; axis--) {
    rows->position += layout->stride[axis];
    if (++rows->at[axis] < rows->high[axis])
      return true;
    rows->position -= (rows->high[axis] - rows->low[axis]) * layout->stride[axis];
    rows->at[axis] = rows->low[axis];
  }
  return false;
}

/* Gives one slice `widths` ghosts along each axis. The slice holds values of `value_bytes`; or
 * bits if that is 0, and their ghosts must then be empty so far. */
void hk_layout_copy_ghosts(const hk_layout *layout, const uint32_t *widths, size_t value_bytes,
                           void *slice);

/* Sets, in one slice of `mask`, the bits of the real sites. */
void hk_layout_mark_real(const hk_layout *layout, uint64_t *mask);
/* Sets the bits of the real sites on the low or the high face of `axis`. */
void hk_layout_mark_face(const hk_layout *layout, int axis, bool high, uint64_t *mask);
/* Sets the bits of the ghosts along `axis` that are not ghosts along an earlier axis. */
void hk_layout_mark_ghosts(const hk_layout *layout, int axis, uint64_t *mask);
/* Sets the bits of the real sites and of their ghosts. */
void hk_layout_mark_all(const hk_layout *layout, uint64_t *mask);
/* Sets the bits of the real sites that have no ghost, and `with_ghosts` also those of the
 * ghosts. */
void hk_layout_mark_inner(const hk_layout *layout, bool with_ghosts, uint64_t *mask);

#endif
