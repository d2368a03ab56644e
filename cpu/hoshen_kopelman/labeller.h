/* The CPU labelling engine: the Hoshen-Kopelman algorithm (Phys. Rev. B 14, 3438) in a sliding
 * window of slices, as Kotwica et al. (2019) have it, with recycled labels. Its memory does not
 * grow with the length of the lattice. */
#ifndef HK_HOSHEN_KOPELMAN_LABELLER_H
#define HK_HOSHEN_KOPELMAN_LABELLER_H

#include "labelling/engine.h"
#include "simd/simd.h"

/* Finds the bytes that an engine needs with the thinnest slab. It allocates nothing large. */
hk_status hk_cpu_engine_memory(const hk_engine_request *request, double *bytes);

/* Makes an engine. It fails at once with HK_NO_MEMORY if it needs more than the request's cap. */
hk_status hk_cpu_engine_create(const hk_engine_request *request, const hk_simd_kernels *kernels,
                               hk_engine **engine);

#endif
