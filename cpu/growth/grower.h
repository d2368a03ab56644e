/* The growth engine: invasion percolation from one site (Mertens and Moore, Phys. Rev. E 98,
 * 022120).
 *
 * Only the cluster at each power of two of its mass matters, so the engine speculates. It takes
 * the sites below an *accept cutoff* in batches, in any order, and forgets those above a *discard
 * cutoff*. It checks both exactly, and grows a cluster again with more caution if either was
 * wrong. */
#ifndef HK_GROWTH_GROWER_H
#define HK_GROWTH_GROWER_H

#include "base/stop.h"
#include "lattice/growth.h"
#include "simd/simd.h"

typedef struct hk_grower hk_grower;

/* Makes an engine for one lattice type. `stop` may be NULL. Growing fails with HK_NO_MEMORY rather
 * than pass `memory`. */
hk_status hk_grower_create(hk_lattice_type type, const hk_simd_kernels *kernels, uint64_t memory,
                           hk_stop *stop, hk_grower **grower);
/* Frees an engine. It accepts NULL. */
void hk_grower_free(hk_grower *grower);

/* Grows one cluster to mass 2^last, and sets tested[k] to the sites or bonds tested at each mass
 * 2^k. */
hk_status hk_grow(hk_grower *grower, uint64_t seed, uint64_t sample, int last, uint64_t *tested);

/* Predicts the bytes for a cluster with `factor` times the mass of the last one grown. */
double hk_grower_memory(const hk_grower *grower, double factor);

#endif
