/* The connected parts of a net, and whether they give it one threshold.
 *
 * The cycles of each component of the quotient graph generate a sublattice of cells. Its rank is
 * the number of dimensions that the part fills, and its index the number of the part's
 * interpenetrating copies. */
#ifndef HK_LATTICE_NETS_PARTS_H
#define HK_LATTICE_NETS_PARTS_H

#include "lattice/lattice_type.h"

/* Finds the sublattice of the whole net: the highest rank of a part, the copies of all parts, and a
 * period common to all. Sets `*obstacle` to NULL, or to the reason why the net has no threshold. */
hk_status hk_examine_parts(const hk_graph *graph, hk_sublattice *sublattice, const char **obstacle);

#endif
