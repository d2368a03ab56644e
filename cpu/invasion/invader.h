/* The invasion engine. It floods from the first slice through the sites or bonds below a level, and
 * raises the level whenever the flood stalls; the level on reaching the last slice tells at which p
 * the sample spans. Only the neighbours of flooded sites are ever drawn: about L^(d-1) of them. */
#ifndef HK_INVADER_H
#define HK_INVADER_H

#include "base/stop.h"
#include "labelling/onset_finder.h"
#include "lattice/lattice.h"
#include "simd/simd.h"

hk_status hk_require_invadable(const hk_family *family);

/* Roughly the bytes that a sample takes, for cuts up to `max_cut` near threshold. */
double hk_invader_memory(const hk_lattice *lattice, uint64_t max_cut);

/* `stop` may be NULL. The placer fails with HK_NO_MEMORY rather than pass `memory`. */
hk_status hk_invader_create(const hk_lattice *lattice, const hk_simd_kernels *kernels,
                            uint64_t memory, hk_stop *stop, hk_placer **placer);

#endif
