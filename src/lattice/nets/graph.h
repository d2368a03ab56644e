/* The quotient graph of a periodic net (Chung, Hahn and Klee, Acta Cryst. A 40, 42): the vertices
 * of one unit cell, and edges that are labelled with the shift from one cell to another. */
#ifndef HK_LATTICE_NETS_GRAPH_H
#define HK_LATTICE_NETS_GRAPH_H

#include <stdbool.h>

#include "base/buffer.h"

enum { HK_MAX_NET_DIM = 16, HK_MAX_VERTICES = 4096, HK_MAX_DEGREE = 10000, HK_MAX_SHIFT = 1000 };

/* Joins vertex `from` of every cell to vertex `to` of the cell `shift` further on. Steps along axes
 * past the dimension are 0. */
typedef struct {
  uint16_t from, to;
  int16_t shift[HK_MAX_NET_DIM];
  uint32_t origin; /* for messages: its line in a file, or its place in a list, from 1; or 0 */
} hk_edge;

/* An edge in one of its two directions: twice the edge's index, plus one if it is reversed. */
typedef uint32_t hk_arc;

/* All edges point *forward*: the first non-zero step of the shift is positive, or there is none and
 * `from` is the lower vertex. They are sorted by `from`, then by shift, then by `to`. */
typedef struct {
  int dim;
  uint32_t vertices, edge_count, max_degree;
  hk_edge *edges;
  uint32_t *first_edge; /* for each vertex and one more: where its forward edges start */
  uint32_t *first_arc;  /* the same for `arcs` */
  hk_arc *arcs;         /* those that leave each vertex in turn */
} hk_graph;

/* Returns the edge, or its reverse, whichever points forward. */
hk_edge hk_edge_forward(hk_edge edge);
/* Orders two forward edges as a graph does, for qsort and bsearch. */
int hk_compare_edges(const void *left, const void *right);

/* Makes a graph of a buffer of hk_edge, whose memory it takes over. It refuses an edge that is
 * given twice or joins a site to itself, and then sets `*origin` to that edge's; otherwise to 0.
 * Free the graph also after a failure. */
hk_status hk_graph_create(int dim, uint32_t vertices, hk_buffer *edges, hk_graph *graph,
                          uint32_t *origin);
/* Frees the graph's lists. */
void hk_graph_free(hk_graph *graph);

/* Returns a hash of the dimension, the vertices and the edges. It is never 0. */
uint64_t hk_graph_fingerprint(const hk_graph *graph);

/* Returns the vertex that an arc leads to. */
static inline uint32_t hk_arc_end(const hk_graph *graph, hk_arc arc) {
  return arc % 2 ? graph->edges[arc / 2].from : graph->edges[arc / 2].to;
}

/* Returns how many cells an arc leads along an axis. */
static inline int hk_arc_shift(const hk_graph *graph, hk_arc arc, int axis) {
  return arc % 2 ? -graph->edges[arc / 2].shift[axis] : graph->edges[arc / 2].shift[axis];
}

/* Returns the number of an edge among the forward edges of its vertex `from`, counted from 0. */
static inline uint32_t hk_bond_number(const hk_graph *graph, uint32_t edge) {
  return edge - graph->first_edge[graph->edges[edge].from];
}

#endif
