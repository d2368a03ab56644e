/* The dual of a planar net: a vertex at the centre of each face, and an edge across each edge. */
#ifndef HK_LATTICE_NETS_DUAL_H
#define HK_LATTICE_NETS_DUAL_H

#include "lattice/nets/net.h"

/* Adds to an empty plan the drawing and the edges of the dual of a 2D net whose drawing has no
 * crossings. */
hk_status hk_plan_dual(const hk_net *net, hk_net_plan *plan);

#endif
