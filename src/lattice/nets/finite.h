/* Any finite graph, such as a network, and its file of edges.
 *
 * Results treat a graph as a net of dimension 0, whose one cell is the whole graph. Vertex v has
 * the value of site v in the field of a lattice of length 1, and edge e that of site e under the
 * seed of bond 0. */
#ifndef HK_LATTICE_NETS_FINITE_H
#define HK_LATTICE_NETS_FINITE_H

#include <stdio.h>

#include "base/buffer.h"
#include "lattice/lattice.h"

enum { HK_MOST_GRAPH_VERTICES = (1 << 29) - 1, HK_MOST_GRAPH_EDGES = 200000000 };

/* Zero-initialise it. */
typedef struct {
  hk_lattice lattice; /* of sites */
  hk_buffer ends;     /* uint32_t: the two vertices of each edge */
} hk_finite_graph;

/* Returns whether a lattice type stands for a finite graph. */
static inline bool hk_is_finite_graph(const hk_lattice_type *type) {
  return hk_is_net(type) && type->dim == 0;
}

/* Completes a graph whose `ends` are filled, with vertices from 0. It drops, with a warning, the
 * edges from a vertex to itself and those that are given again. */
hk_status hk_finite_graph_finish(hk_finite_graph *graph, const char *name, uint64_t vertices);
/* Reads rows `u v` into an empty graph. Vertices are numbered in the order in which they first
 * appear. `path` names the graph, and the file in messages. */
hk_status hk_finite_graph_read(FILE *file, const char *path, hk_finite_graph *graph);
/* Frees the edges, also after a failure, and leaves the graph empty. */
void hk_finite_graph_free(hk_finite_graph *graph);

#endif
