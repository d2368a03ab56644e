/* One batch of growth through bonds. */
#ifndef HK_GROW_BONDS_H
#define HK_GROW_BONDS_H

#include "growth/heap.h"
#include "growth/kernels/kernels.h"
#include "lattice/growth.h"
#include "simd/simd.h"

typedef struct hk_bond_spreader hk_bond_spreader;

/* One allocation of `*bytes`, for free(). */
hk_status hk_bond_spreader_create(const hk_family *family, hk_bond_spreader **spreader,
                                  size_t *bytes);
void hk_bond_spreader_turn_to(hk_bond_spreader *spreader, hk_draw draw);

/* Reaches a batch of wet sites and tests their bonds. It takes those below the level, and puts the
 * others below the ceiling on the shore. */
hk_status hk_spread_by_bonds(hk_bond_spreader *spreader, const hk_simd_kernels *kernels,
                             hk_flood *flood, hk_heap *shore, hk_budget *budget);

/* The site that taking this bond reaches. */
uint64_t hk_far_end(const hk_bond_spreader *spreader, hk_candidate bond);

#endif
