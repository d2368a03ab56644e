/* The invasion engine: invasion percolation from a face (Wilkinson and Willemsen, J. Phys. A 16,
 * 3365), which finds where a sample first spans.
 *
 * It floods from the first slice through the sites or bonds below an *accept cutoff*, and raises
 * the cutoff whenever the flood stalls. The cutoff on reaching the last slice is the sample's
 * critical value. Only the neighbours of flooded sites are ever drawn: about L^(d-1) of them. */
#ifndef HK_INVASION_INVADER_H
#define HK_INVASION_INVADER_H

#include "base/stop.h"
#include "labelling/onset_finder.h"
#include "lattice/lattice.h"
#include "simd/simd.h"

/* Fails for a torus, which has no face to start from. */
hk_status hk_require_invadable(const hk_lattice_type *type);

/* Predicts the bytes that a sample takes, for cutoffs up to `max_cutoff` near the threshold. */
double hk_invader_memory(const hk_lattice *lattice, uint64_t max_cutoff);

/* Makes an onset finder that invades. It fails with HK_NO_MEMORY rather than pass `memory`. `stop`
 * may be NULL. */
hk_status hk_invader_create(const hk_lattice *lattice, const hk_simd_kernels *kernels,
                            uint64_t memory, hk_stop *stop, hk_onset_finder **onset_finder);

#endif
