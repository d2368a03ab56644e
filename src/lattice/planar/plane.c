#include "lattice/planar/plane.h"

#include <math.h>
#include <stdlib.h>

#include "lattice/neighbourhood.h"
#include "lattice/nets/net.h"
#include "lattice/nets/placement.h"
#include "lattice/planar/planarity.h"
#include "lattice/sublattice.h"

/* Planarity is tested on a square of cells whose side is so many times the longest shift. */
enum { PATCH_SHIFTS = 8, MOST_PATCH_SITES = 1 << 21 };

typedef struct {
  uint32_t number; /* in the new graph, from 1; 0 for a vertex that is left out */
  int cell[2];     /* where the new graph's vertex of cell 0 lies */
} moved_vertex;

/* Replaces the plane's graph by `graph`, with its vertices moved and its shifts in a new basis. */
static hk_status rebase(const hk_graph *graph, const moved_vertex *moved, int64_t basis[2][2],
                        hk_plane *plane) {
  const int64_t area = basis[0][0] * basis[1][1] - basis[0][1] * basis[1][0];
  HK_SCOPED hk_buffer edges = {0};
  uint32_t vertices = 0, origin;
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    const moved_vertex *from = &moved[edge->from], *to = &moved[edge->to];
    if (!from->number)
      continue;
    const int64_t x = from->cell[0] + edge->shift[0] - to->cell[0],
                  y = from->cell[1] + edge->shift[1] - to->cell[1];
    const int64_t first = (x * basis[1][1] - y * basis[1][0]) / area,
                  second = (y * basis[0][0] - x * basis[0][1]) / area;
    if (llabs(first) > INT16_MAX || llabs(second) > INT16_MAX)
      return hk_fail(HK_BAD_INPUT, "the net's cell is too slanted for a transfer matrix");
    const hk_edge own = {(uint16_t)(from->number - 1), (uint16_t)(to->number - 1),
                         .shift = {(int16_t)first, (int16_t)second}};
    vertices = HK_MAX(vertices, HK_MAX(from->number, to->number));
    HK_TRY(hk_buffer_append(&edges, &own, sizeof own));
  }
  const hk_plane before = *plane;
  for (int entry = 0; entry < 4; entry++)
    plane->basis[entry / 2][entry % 2] = basis[entry / 2][0] * before.basis[0][entry % 2] +
                                         basis[entry / 2][1] * before.basis[1][entry % 2];
  hk_graph_free(&plane->graph);
  return hk_graph_create(2, vertices, &edges, &plane->graph, &origin);
}

/* Takes the part that holds vertex 0, in the basis of its own cycles. All parts are alike. */
static hk_status take_part(const hk_graph *graph, moved_vertex *moved, hk_plane *plane) {
  hk_basis cycles = {.dim = 2};
  uint16_t queue[HK_MAX_VERTICES] = {0};
  moved[0] = (moved_vertex){.number = 1};
  for (uint32_t next = 0, end = 1; next < end; next++)
    for (uint32_t i = graph->first_arc[queue[next]]; i < graph->first_arc[queue[next] + 1]; i++) {
      const hk_arc arc = graph->arcs[i];
      const int x = moved[queue[next]].cell[0] + hk_arc_shift(graph, arc, 0),
                y = moved[queue[next]].cell[1] + hk_arc_shift(graph, arc, 1);
      moved_vertex *far = &moved[hk_arc_end(graph, arc)];
      if (!far->number) {
        queue[end++] = (uint16_t)hk_arc_end(graph, arc);
        *far = (moved_vertex){end, {x, y}};
      }
      hk_basis_add(&cycles, (int[]){x - far->cell[0], y - far->cell[1]});
    }
  int64_t basis[2][2] = {{(int64_t)cycles.rows[0][0], (int64_t)cycles.rows[0][1]},
                         {0, (int64_t)cycles.rows[1][1]}};
  if (basis[0][0] == 0 || basis[1][1] == 0)
    return hk_fail(HK_BAD_INPUT, "the lattice does not fill the plane");
  return rebase(graph, moved, basis, plane);
}

static double dot(double metric[2][2], const int64_t *a, const int64_t *b) {
  double sum = 0;
  for (int row = 0; row < 2; row++)
    for (int column = 0; column < 2; column++)
      sum += metric[row][column] * (double)a[row] * (double)b[column];
  return sum;
}

/* Moves each vertex into its cell, and reduces the basis. */
static hk_status reduce(moved_vertex *moved, hk_plane *plane) {
  const hk_graph *graph = &plane->graph;
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_zero(&room, 2 * sizeof(double) * graph->vertices, NULL));
  double *x = room.data, *y = x + graph->vertices, metric[2][2] = {{0}};
  HK_TRY(hk_place_barycentrically(graph, 0, x));
  HK_TRY(hk_place_barycentrically(graph, 1, y));
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    const double dx = x[edge->to] + edge->shift[0] - x[edge->from],
                 dy = y[edge->to] + edge->shift[1] - y[edge->from];
    metric[0][0] += dy * dy;
    metric[0][1] = metric[1][0] -= dx * dy;
    metric[1][1] += dx * dx;
  }
  for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
    moved[vertex] = (moved_vertex){vertex + 1, {-(int)lround(x[vertex]), -(int)lround(y[vertex])}};
  int64_t basis[2][2] = {{1, 0}, {0, 1}};
  for (int idle = 0, row = 1; idle < 2; row = 1 - row) {
    const int64_t *other = basis[1 - row];
    const double along = dot(metric, basis[row], other) / dot(metric, other, other);
    const int64_t times = fabs(along) > 0.501 ? llround(along) : 0;
    basis[row][0] -= times * other[0];
    basis[row][1] -= times * other[1];
    idle = times ? 0 : idle + 1;
  }
  for (int entry = 0; entry < 4; entry++)
    plane->gram[entry / 2][entry % 2] = dot(metric, basis[entry / 2], basis[entry % 2]);
  return rebase(graph, moved, basis, plane);
}

static hk_status test_patch(const hk_graph *graph, bool *planar) {
  HK_SCOPED hk_buffer ends = {0};
  int reach = 1;
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++)
    reach = HK_MAX(reach, HK_MAX(abs(edge->shift[0]), abs(edge->shift[1])));
  const int side =
      HK_MIN(PATCH_SHIFTS * reach, (int)sqrt((double)MOST_PATCH_SITES / graph->vertices));
  for (int cell = 0; cell < side * side; cell++)
    for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
      const int x = cell / side + edge->shift[0], y = cell % side + edge->shift[1];
      const uint32_t pair[] = {(uint32_t)cell * graph->vertices + edge->from,
                               (uint32_t)(x * side + y) * graph->vertices + edge->to};
      if (x >= 0 && x < side && y >= 0 && y < side)
        HK_TRY(hk_buffer_append(&ends, pair, sizeof pair));
    }
  return hk_test_planarity((uint32_t)(side * side) * graph->vertices, ends.data,
                           (uint32_t)(ends.size / (2 * sizeof(uint32_t))), planar);
}

static hk_status examine(const hk_graph *graph, hk_plane *plane, bool *planar) {
  HK_SCOPED hk_buffer moved = {0};
  HK_TRY(hk_buffer_zero(&moved, graph->vertices * sizeof(moved_vertex), NULL));
  HK_TRY(take_part(graph, moved.data, plane));
  /* The second pass centres the vertices in the cell that the first has found. */
  HK_TRY(reduce(moved.data, plane));
  HK_TRY(reduce(moved.data, plane));
  return test_patch(&plane->graph, planar);
}

static hk_status graph_of_offsets(const hk_lattice_type *type, hk_graph *graph) {
  HK_SCOPED hk_buffer offsets = {0}, edges = {0};
  uint32_t origin;
  HK_TRY(hk_neighbourhood_offsets(type, &offsets));
  for (size_t i = 0; i < offsets.size / sizeof(hk_offset) / 2; i++) {
    const int *step = ((const hk_offset *)offsets.data)[i].step;
    const hk_edge edge = {.shift = {(int16_t)step[0], (int16_t)step[1]}};
    HK_TRY(hk_buffer_append(&edges, &edge, sizeof edge));
  }
  return hk_graph_create(2, 1, &edges, graph, &origin);
}

hk_status hk_plane_of(const hk_lattice_type *type, hk_plane *plane, bool *planar) {
  hk_net *net = NULL;
  hk_graph own = {0};
  *plane = (hk_plane){.basis = {{1, 0}, {0, 1}}};
  *planar = false;
  if (hk_coordination_number(type) > 6) /* by Euler's formula */
    return HK_OK;
  hk_status status = hk_is_net(type) ? hk_net_find(type, &net) : graph_of_offsets(type, &own);
  if (status == HK_OK && (net || own.first_arc))
    status = examine(net ? &net->graph : &own, plane, planar);
  hk_net_free(net);
  hk_graph_free(&own);
  return status;
}
