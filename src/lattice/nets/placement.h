/* The barycentric placement of a net (Delgado-Friedrichs and O'Keeffe, Acta Cryst. A 59, 351), in
 * which each site lies at the mean of its neighbours. It gives a shape to a net without
 * coordinates. */
#ifndef HK_LATTICE_NETS_PLACEMENT_H
#define HK_LATTICE_NETS_PLACEMENT_H

#include "lattice/nets/graph.h"

/* Finds the coordinate of each vertex along one axis, in cells. */
hk_status hk_place_barycentrically(const hk_graph *graph, int axis, double *coordinates);

/* Finds the anisotropy of a cube of cells, as lattice/anisotropy.h defines it, from the edges in
 * that placement. The net has at most HK_MAX_DIM dimensions. */
hk_status hk_graph_anisotropy(const hk_graph *graph, double *anisotropy);

#endif
