/* Cuts the torus into tiles and districts, and a neighbourhood into stamps. */
#ifndef HK_STAMPING_H
#define HK_STAMPING_H

#include "growth/kernels/kernels.h"
#include "lattice/growth.h"

/* Free them even on failure. */
hk_status hk_stamps_create(hk_family family, hk_stamps *stamps);
void hk_stamps_free(hk_stamps *stamps);

/* Adds `site` to the tile that holds it. */
void hk_tile_add(const hk_stamps *stamps, hk_bit_tile *tile, uint64_t site);

#endif
