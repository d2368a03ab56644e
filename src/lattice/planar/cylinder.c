#include "lattice/planar/cylinder.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "lattice/planar/plane.h"

/* A step round the cylinder and a step along it, in a reduced basis. Their determinant is 1. */
typedef struct {
  int round[2], along[2];
} direction;

static const direction directions[] = {{{1, 0}, {0, 1}},  {{0, 1}, {-1, 0}}, {{1, 1}, {0, 1}},
                                       {{1, -1}, {0, 1}}, {{2, 1}, {1, 1}},  {{2, -1}, {1, 0}},
                                       {{1, 2}, {0, 1}},  {{1, -2}, {0, 1}}};

static int rows_ahead(const hk_graph *graph, hk_arc arc, const direction *way) {
  return way->round[0] * hk_arc_shift(graph, arc, 1) - way->round[1] * hk_arc_shift(graph, arc, 0);
}

/* Vertex v is finished in the rows below done[v], and has no neighbour to come in those below
 * closed[v]. So an arc from v to u that leads d rows ahead needs done[u] - closed[v] >= d, and the
 * frontier is the sum of done[v] - closed[v]. That is the dual of an assignment problem: to give
 * each vertex a different successor, itself or a neighbour, as far ahead as can be. */
typedef struct {
  int done[HK_MOST_CYLINDER_VERTICES + 1], closed[HK_MOST_CYLINDER_VERTICES];
  uint32_t predecessor[HK_MOST_CYLINDER_VERTICES + 1]; /* plus one, or 0 */
} assignment;

/* One step of the Hungarian method: it gives `vertex` a successor by a shortest augmenting path. */
static void assign(const hk_graph *graph, const direction *way, uint32_t vertex, assignment *self) {
  enum { FAR = INT_MAX / 2 };
  const uint32_t start = graph->vertices;
  int slack[HK_MOST_CYLINDER_VERTICES + 1];
  uint32_t before[HK_MOST_CYLINDER_VERTICES + 1] = {0}, at = start;
  bool reached[HK_MOST_CYLINDER_VERTICES + 1] = {0};
  for (uint32_t u = 0; u <= start; u++)
    slack[u] = FAR;
  for (self->predecessor[start] = vertex + 1; self->predecessor[at];) {
    const uint32_t v = self->predecessor[at] - 1, end = graph->first_arc[v + 1];
    reached[at] = true;
    for (uint32_t i = graph->first_arc[v]; i <= end; i++) {
      const uint32_t u = i < end ? hk_arc_end(graph, graph->arcs[i]) : v;
      const int gap =
          self->done[u] - self->closed[v] - (i < end ? rows_ahead(graph, graph->arcs[i], way) : 0);
      before[u] = !reached[u] && gap < slack[u] ? at : before[u];
      slack[u] = HK_MIN(slack[u], gap);
    }
    int least = FAR;
    for (uint32_t u = 0; u < start; u++)
      if (!reached[u] && slack[u] < least)
        least = slack[at = u];
    for (uint32_t u = 0; u <= start; u++)
      if (reached[u]) {
        self->done[u] += least;
        self->closed[self->predecessor[u] - 1] += least;
      } else if (slack[u] < FAR) {
        slack[u] -= least;
      }
  }
  for (; at != start; at = before[at])
    self->predecessor[at] = self->predecessor[before[at]];
}

static uint32_t least_frontier(const hk_graph *graph, const direction *way, assignment *found) {
  int frontier = 0;
  memset(found, 0, sizeof *found);
  for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
    assign(graph, way, vertex, found);
  for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
    frontier += found->done[vertex] - found->closed[vertex];
  return (uint32_t)frontier;
}

/* Of a vector and its opposite, results name the one whose first non-zero step is positive. */
static void name_direction(const hk_plane *plane, const direction *way, int64_t *round) {
  for (int axis = 0; axis < 2; axis++)
    round[axis] = way->round[0] * plane->basis[0][axis] + way->round[1] * plane->basis[1][axis];
  const int64_t sign = (round[0] ? round[0] : round[1]) < 0 ? -1 : 1;
  round[0] *= sign;
  round[1] *= sign;
}

static hk_status roll_up(const hk_plane *plane, const direction *way, hk_cylinder *cylinder) {
  const hk_graph *graph = &plane->graph;
  HK_SCOPED hk_buffer edges = {0};
  assignment rows;
  uint32_t origin;
  cylinder->frontier = least_frontier(graph, way, &rows);
  name_direction(plane, way, cylinder->round);
  for (uint32_t i = 0; i < graph->edge_count; i++) {
    hk_edge edge = graph->edges[i];
    edge.shift[0] = (int16_t)(edge.shift[0] * way->along[1] - edge.shift[1] * way->along[0]);
    edge.shift[1] =
        (int16_t)(rows_ahead(graph, 2 * i, way) + rows.done[edge.from] - rows.done[edge.to]);
    HK_TRY(hk_buffer_append(&edges, &edge, sizeof edge));
  }
  return hk_graph_create(2, graph->vertices, &edges, &cylinder->graph, &origin);
}

/* Among directions with equal frontiers it takes the shortest. */
static hk_status choose_direction(const hk_plane *plane, const int64_t *wanted,
                                  hk_cylinder *cylinder) {
  const direction *best = NULL;
  double least = INFINITY;
  for (const direction *way = directions; way < directions + HK_COUNT(directions); way++) {
    assignment rows;
    int64_t round[2];
    double square = 0;
    name_direction(plane, way, round);
    for (int row = 0; row < 2; row++)
      for (int column = 0; column < 2; column++)
        square += plane->gram[row][column] * way->round[row] * way->round[column];
    const double cost = least_frontier(&plane->graph, way, &rows) +
                        0.1 * square / (plane->gram[0][0] + plane->gram[1][1]);
    if (wanted ? round[0] == wanted[0] && round[1] == wanted[1] : cost < least - 1e-7) {
      best = way;
      least = cost;
    }
  }
  return best ? roll_up(plane, best, cylinder)
              : hk_fail(HK_BAD_INPUT, "the saved widths go round the cylinder in a direction that "
                                      "this lattice does not use; choose another name for -o");
}

hk_status hk_cylinder_of(const hk_lattice_type *type, const int64_t *round, hk_cylinder *cylinder) {
  hk_plane plane = {0};
  bool planar = false;
  hk_status status = type->dim == 2 ? hk_plane_of(type, &plane, &planar) : HK_OK;
  cylinder->obstacle = type->dim != 2 ? "it is not planar, as it has more than two dimensions"
                       : !planar      ? "it is not planar, as its edges cross in every drawing"
                       : plane.graph.vertices > HK_MOST_CYLINDER_VERTICES
                           ? "a transfer matrix takes at most 500 sites in a cell"
                           : NULL;
  if (status == HK_OK && !cylinder->obstacle)
    status = choose_direction(&plane, round, cylinder);
  hk_graph_free(&plane.graph);
  return status;
}
