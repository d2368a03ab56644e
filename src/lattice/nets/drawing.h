/* A drawing of a net: the metric of its unit cell, and where its vertices lie. Neighbours by
 * distance are found in it by Fincke and Pohst's enumeration of the lattice points in a sphere. */
#ifndef HK_LATTICE_NETS_DRAWING_H
#define HK_LATTICE_NETS_DRAWING_H

#include "lattice/nets/graph.h"
#include "lattice/shells.h"

/* Zero-initialise it. */
typedef struct {
  int dim;
  double gram[HK_MAX_NET_DIM][HK_MAX_NET_DIM]; /* the dot products of the cell's vectors */
  double tolerance; /* distances whose relative difference is less lie in one shell */
  hk_buffer points; /* hk_point */
} hk_drawing;

/* The coordinates of a vertex, in cells. */
typedef struct {
  double along[HK_MAX_NET_DIM];
} hk_point;

/* Returns the number of vertices, which is 0 if a net has no drawing. */
static inline uint32_t hk_drawn_vertices(const hk_drawing *drawing) {
  return (uint32_t)(drawing->points.size / sizeof(hk_point));
}

/* Sets the metric from `dim` Cartesian vectors of a cell, one after the other, and adds a vertex
 * for each of `count` Cartesian positions. */
hk_status hk_draw_points(hk_drawing *drawing, int dim, const double *cell, const double *positions,
                         size_t count);
/* Adds a vertex, moved into the cell at the origin. */
hk_status hk_draw_point(hk_drawing *drawing, hk_point point);

/* Appends an hk_edge for each pair of sites that are at most `cutoff` apart. */
hk_status hk_edges_within(const hk_drawing *drawing, double cutoff, hk_buffer *edges);
/* Appends an hk_edge for each pair of sites in some shells. With a `graph`, shell 1 is its edges,
 * whatever their lengths, and the other shells go by the distances of all other pairs. */
hk_status hk_edges_in_shells(const hk_drawing *drawing, const hk_graph *graph,
                             const hk_shell_set *shells, hk_buffer *edges);

#endif
