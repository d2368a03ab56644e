#include "lattice/nets/graph.h"

#include <stdlib.h>

#include "base/arith.h"

/* Returns the first non-zero step, or else the difference of the vertices. */
static int direction_of(const hk_edge *edge) {
  for (int axis = 0; axis < HK_MAX_NET_DIM; axis++)
    if (edge->shift[axis] != 0)
      return edge->shift[axis];
  return edge->to - edge->from;
}

hk_edge hk_edge_forward(hk_edge edge) {
  if (direction_of(&edge) >= 0)
    return edge;
  hk_edge reversed = {edge.to, edge.from, .origin = edge.origin};
  for (int axis = 0; axis < HK_MAX_NET_DIM; axis++)
    reversed.shift[axis] = (int16_t)-edge.shift[axis];
  return reversed;
}

int hk_compare_edges(const void *left, const void *right) {
  const hk_edge *a = left, *b = right;
  if (a->from != b->from)
    return a->from - b->from;
  for (int axis = 0; axis < HK_MAX_NET_DIM; axis++)
    if (a->shift[axis] != b->shift[axis])
      return a->shift[axis] - b->shift[axis];
  return a->to - b->to;
}

static hk_status sort_edges(hk_graph *graph, uint32_t *origin) {
  hk_edge *edges = graph->edges;
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    *origin = edges[i].origin;
    if (direction_of(&edges[i]) == 0)
      return hk_fail(HK_BAD_INPUT, "this edge joins a site to itself; an edge between a vertex and "
                                   "its copy needs a shift that is not zero");
    edges[i] = hk_edge_forward(edges[i]);
  }
  qsort(edges, graph->edge_count, sizeof *edges, hk_compare_edges);
  for (uint32_t i = 1; i < graph->edge_count; i++) {
    *origin = HK_MAX(edges[i - 1].origin, edges[i].origin);
    if (hk_compare_edges(&edges[i - 1], &edges[i]) == 0)
      return hk_fail(HK_BAD_INPUT,
                     "this edge is given twice; list each edge once, as u v s and v u "
                     "-s are the same edge");
  }
  *origin = 0;
  return HK_OK;
}

/* A counting sort. Each vertex's count goes two places on, so that filling leaves its start. */
static hk_status list_arcs(hk_graph *graph) {
  uint32_t *first_arc = graph->first_arc = calloc(graph->vertices + 2, sizeof *first_arc);
  uint32_t *first_edge = graph->first_edge = calloc(graph->vertices + 1, sizeof *first_edge);
  graph->arcs = calloc(2 * (size_t)graph->edge_count, sizeof *graph->arcs);
  if (!first_arc || !first_edge || !graph->arcs)
    return hk_out_of_memory();
  for (hk_arc arc = 0; arc < 2 * graph->edge_count; arc++) {
    first_arc[hk_arc_end(graph, arc) + 2]++;
    first_edge[hk_arc_end(graph, arc) + 1] += arc % 2;
  }
  for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
    graph->max_degree = HK_MAX(graph->max_degree, first_arc[vertex + 2]);
    first_arc[vertex + 2] += first_arc[vertex + 1];
    first_edge[vertex + 1] += first_edge[vertex];
  }
  for (hk_arc arc = 0; arc < 2 * graph->edge_count; arc++)
    graph->arcs[first_arc[hk_arc_end(graph, arc ^ 1) + 1]++] = arc;
  if (graph->max_degree > HK_MAX_DEGREE)
    return hk_fail(HK_BAD_INPUT, "a vertex has %u neighbours; the limit is %d",
                   (unsigned)graph->max_degree, HK_MAX_DEGREE);
  return HK_OK;
}

hk_status hk_graph_create(int dim, uint32_t vertices, hk_buffer *edges, hk_graph *graph,
                          uint32_t *origin) {
  const size_t count = edges->size / sizeof(hk_edge);
  hk_buffer_trim(edges);
  *graph = (hk_graph){dim, vertices, (uint32_t)count, .edges = edges->data};
  *edges = (hk_buffer){0};
  *origin = 0;
  if (count == 0)
    return hk_fail(HK_BAD_INPUT, "the net has no edges");
  if (count > (size_t)HK_MAX_VERTICES * HK_MAX_DEGREE)
    return hk_fail(HK_BAD_INPUT, "%zu edges are past the limit of %d neighbours a vertex", count,
                   HK_MAX_DEGREE);
  HK_TRY(sort_edges(graph, origin));
  return list_arcs(graph);
}

void hk_graph_free(hk_graph *graph) {
  free(graph->edges);
  free(graph->first_edge);
  free(graph->first_arc);
  free(graph->arcs);
  *graph = (hk_graph){0};
}

static uint64_t stir(uint64_t hash, int number) {
  hash ^= (uint32_t)number;
  return hk_split_mix(&hash);
}

/* Stored results depend on this. */
uint64_t hk_graph_fingerprint(const hk_graph *graph) {
  uint64_t hash = stir(stir(0, graph->dim), (int)graph->vertices);
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    hash = stir(stir(hash, edge->from), edge->to);
    for (int axis = 0; axis < graph->dim; axis++)
      hash = stir(hash, edge->shift[axis]);
  }
  return HK_MAX(hash, 1);
}
