/* The CPU labelling engine: Hoshen-Kopelman in a sliding window, with recycled labels. */
#ifndef HK_CPU_LABELLER_H
#define HK_CPU_LABELLER_H

#include "labelling/engine.h"
#include "simd/simd.h"

/* The bytes needed with the thinnest slab. Allocates nothing large. */
hk_status hk_cpu_engine_memory(const hk_engine_request *request, double *bytes);

/* Fails at once with HK_NO_MEMORY if that is above the request's cap. */
hk_status hk_cpu_engine_create(const hk_engine_request *request, const hk_simd_kernels *kernels,
                               hk_engine **engine);

#endif
