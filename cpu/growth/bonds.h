/* Grows a cluster through bonds, one batch of frontier sites at a time. The *frontier* is the
 * sites that are taken but whose bonds are not tested yet. */
#ifndef HK_GROWTH_BONDS_H
#define HK_GROWTH_BONDS_H

#include "growth/heap.h"
#include "growth/kernels/kernels.h"
#include "lattice/growth.h"
#include "simd/simd.h"

typedef struct hk_bond_spreader hk_bond_spreader;

/* Makes the working space for one lattice type. It is one allocation of `*bytes`, for free(). */
hk_status hk_bond_spreader_create(const hk_lattice_type *type, hk_bond_spreader **spreader,
                                  size_t *bytes);
/* Sets the sample of the field that the next batches draw from. */
void hk_bond_spreader_turn_to(hk_bond_spreader *spreader, hk_draw draw);

/* Reaches a batch of frontier sites and tests their bonds. It takes the bonds below the accept
 * cutoff, and puts the others that are below the discard cutoff on the perimeter. */
hk_status hk_spread_by_bonds(hk_bond_spreader *spreader, const hk_simd_kernels *kernels,
                             hk_flood *flood, hk_heap *perimeter, hk_budget *budget);

/* Returns the site that taking this bond reaches. */
uint64_t hk_far_end(const hk_bond_spreader *spreader, hk_candidate bond);

#endif
