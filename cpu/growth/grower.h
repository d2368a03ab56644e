/* The growth engine. */
#ifndef HK_GROWER_H
#define HK_GROWER_H

#include "base/stop.h"
#include "lattice/growth.h"
#include "simd/simd.h"

typedef struct hk_grower hk_grower;

/* `stop` may be NULL. Growing fails with HK_NO_MEMORY rather than pass `memory`. */
hk_status hk_grower_create(hk_family family, const hk_simd_kernels *kernels, uint64_t memory,
                           hk_stop *stop, hk_grower **grower);
void hk_grower_free(hk_grower *grower);

/* Sets tested[k] for each stage k up to `last`. */
hk_status hk_grow(hk_grower *grower, uint64_t seed, uint64_t sample, int last, uint64_t *tested);

/* After a cluster: roughly the bytes for one with `factor` times its mass. */
double hk_grower_memory(const hk_grower *grower, double factor);

#endif
