/* Cuts the torus of growth into tiles of 256 sites, and a neighbourhood into *stencil masks*: a
 * site's neighbours within one tile, as bits. */
#ifndef HK_GROWTH_STENCIL_H
#define HK_GROWTH_STENCIL_H

#include "growth/kernels/kernels.h"
#include "lattice/growth.h"

/* Returns the lowest bit of a cluster's number in a site. The coordinates leave two or four bits.
 */
static inline int hk_cluster_shift(int dim) {
  return HK_MAX(dim * hk_growth_side_bits(dim), 61);
}

/* Makes the masks of a lattice type, and for bonds their table. Free them also after a failure. */
hk_status hk_stencil_masks_create(hk_lattice_type type, hk_stencil_masks *stencil_masks,
                                  hk_bond_table *bonds);
/* Frees the masks and the table. */
void hk_stencil_masks_free(hk_stencil_masks *stencil_masks, hk_bond_table *bonds);

/* Sets the bit of `site` in the tile that holds it. */
void hk_tile_add(const hk_stencil_masks *stencil_masks, hk_bit_tile *tile, uint64_t site);

#endif
