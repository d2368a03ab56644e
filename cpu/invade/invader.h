/* The invasion engine. It floods from the first slice through the sites below a level, and raises
 * the level whenever the flood stalls; the level on reaching the last slice tells at which p the
 * sample spans. Only the neighbours of flooded sites are ever drawn: about L^(d-1) of them. */
#ifndef HK_INVADER_H
#define HK_INVADER_H

#include "base/stop.h"
#include "kernels/kernels.h"
#include "lattice/grid.h"
#include "lattice/lattice.h"

typedef struct hk_invader hk_invader;

/* Roughly the bytes that a sample takes, for cuts up to `max_cut` near threshold. */
double hk_invader_memory(const hk_lattice *lattice, uint64_t max_cut);

/* `stop` may be NULL. The calls below fail with HK_NO_MEMORY rather than pass `memory`. */
hk_status hk_invader_create(const hk_lattice *lattice, const hk_kernels *kernels, uint64_t memory,
                            hk_stop *stop, hk_invader **invader);
void hk_invader_free(hk_invader *invader);

hk_status hk_invader_place(hk_invader *invader, uint64_t seed, uint64_t sample, hk_cuts grid,
                           uint32_t *place);

/* The smallest v for which the sites with value <= v span; HK_FULL_CUT if there is none. */
hk_status hk_invader_critical_value(hk_invader *invader, uint64_t seed, uint64_t sample,
                                    uint64_t *value);

#endif
