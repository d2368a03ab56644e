/* The CPU's growth engine: invasion percolation from one site (Mertens and Moore, Phys. Rev. E 98,
 * 022120), with the speculation of labelling/growth_engine.h.
 *
 * One cluster has only a few sites to spread from at a time. So the engine grows several clusters
 * side by side, whose sites fill its batches and vectors together. */
#ifndef HK_GROWTH_GROWER_H
#define HK_GROWTH_GROWER_H

#include "base/stop.h"
#include "labelling/growth_engine.h"
#include "simd/simd.h"

/* Makes an engine for one lattice type. `stop` may be NULL. Growing fails with HK_NO_MEMORY if one
 * cluster alone would pass `memory`. */
hk_status hk_grower_create(hk_lattice_type type, const hk_simd_kernels *kernels, uint64_t memory,
                           hk_stop *stop, hk_growth_engine **engine);

/* Returns the most clusters of mass 2^last that an engine grows side by side. */
uint32_t hk_clusters_side_by_side(const hk_lattice_type *type, int last);

/* Predicts the bytes that an engine of hk_grower_create needs for `factor` times the sites of its
 * last call. */
double hk_grower_memory(const hk_growth_engine *engine, double factor);

#endif
