/* Warnings about boxes that are not the connected lattice that their user probably means. */
#ifndef HK_SAMPLING_CONNECTEDNESS_H
#define HK_SAMPLING_CONNECTEDNESS_H

#include "lattice/lattice.h"

/* Warns if the neighbours split the lattice into sublattices that no link joins. */
hk_status hk_warn_of_sublattices(const hk_lattice_type *type);
/* Warns if no cluster gets across `box` even at p = 1. */
hk_status hk_warn_if_box_cannot_span(const hk_lattice *box);
/* Gives one such warning for all the cubes of these sides that no cluster gets across. */
hk_status hk_warn_if_cubes_cannot_span(const hk_lattice_type *type, const uint32_t *sides,
                                       size_t count);

#endif
