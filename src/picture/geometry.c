#include "picture/geometry.h"

#include <math.h>
#include <string.h>

#include "lattice/nets/net.h"
#include "lattice/nets/placement.h"

/* Cholesky's factorisation, from the last axis on. A metric that is singular is made regular. */
static void factorise(int dim, double gram[3][3], double cell[3][3]) {
  for (int row = dim - 1; row >= 0; row--)
    for (int column = dim - 1; column >= row; column--) {
      double rest = gram[row][column];
      for (int k = dim - 1; k > column; k--)
        rest -= cell[row][k] * cell[column][k];
      cell[row][column] = column > row ? rest / cell[column][column] : sqrt(rest > 1e-9 ? rest : 1);
    }
}

static void vector_of(const hk_geometry *geometry, const hk_edge *edge, double vector[3]) {
  const double(*vertices)[3] = (const double(*)[3])geometry->vertices.data;
  for (int axis = 0; axis < 3; axis++)
    vector[axis] = vertices[edge->to][axis] + edge->shift[axis] - vertices[edge->from][axis];
}

/* The metric is the adjugate of the edges' covariance, in which they point every way alike. */
static hk_status place(const hk_graph *graph, hk_geometry *geometry, double gram[3][3]) {
  HK_SCOPED hk_buffer along = {0};
  double covariance[3][3] = {{0}}, vector[3];
  HK_TRY(hk_buffer_zero(&along, graph->vertices * sizeof(double), NULL));
  for (int axis = 0; axis < graph->dim; axis++) {
    HK_TRY(hk_place_barycentrically(graph, axis, along.data));
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
      ((double(*)[3])geometry->vertices.data)[vertex][axis] = ((const double *)along.data)[vertex];
  }
  for (int axis = 0; axis < 3; axis++)
    covariance[axis][axis] = axis < graph->dim ? 1e-6 : 1;
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    vector_of(geometry, edge, vector);
    for (int entry = 0; entry < 9; entry++)
      covariance[entry / 3][entry % 3] += vector[entry / 3] * vector[entry % 3];
  }
  for (int entry = 0; entry < 9; entry++) {
    const int a = (entry / 3 + 1) % 3, b = (a + 1) % 3, c = (entry % 3 + 1) % 3, d = (c + 1) % 3;
    gram[entry / 3][entry % 3] =
        covariance[a][c] * covariance[b][d] - covariance[a][d] * covariance[b][c];
  }
  return HK_OK;
}

/* A barycentric placement can make edges very short, or even of no length. */
static void normalise(const hk_graph *graph, hk_geometry *geometry) {
  double shortest = INFINITY, mean = 0, cells[3], vector[3];
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    vector_of(geometry, edge, cells);
    hk_to_cartesian(geometry, cells, vector);
    const double length = hypot(hypot(vector[0], vector[1]), vector[2]);
    shortest = fmin(shortest, length);
    mean += length / graph->edge_count;
  }
  const double unit = mean > 1e-9 ? fmax(shortest, mean / 3) : 1;
  for (int entry = 0; entry < 9; entry++)
    geometry->cell[entry / 3][entry % 3] /= unit;
}

static hk_status draw_net(const hk_net *net, hk_geometry *geometry) {
  const hk_point *points = net->drawing.points.data;
  const int dim = net->graph.dim;
  double gram[3][3] = {{0}};
  if (hk_drawn_vertices(&net->drawing) == 0)
    HK_TRY(place(&net->graph, geometry, gram));
  for (uint32_t vertex = 0; vertex < hk_drawn_vertices(&net->drawing); vertex++)
    for (int axis = 0; axis < 3; axis++) {
      ((double(*)[3])geometry->vertices.data)[vertex][axis] = points[vertex].along[axis];
      memcpy(gram[axis], net->drawing.gram[axis], sizeof gram[axis]);
    }
  factorise(dim, gram, geometry->cell);
  normalise(&net->graph, geometry);
  return HK_OK;
}

hk_status hk_geometry_of(const hk_lattice *lattice, hk_geometry *geometry) {
  const hk_lattice_type *type = &lattice->type;
  const bool is_triangular =
      !hk_is_net(type) && strcmp(hk_neighbours_name(type).text, "triangular") == 0;
  *geometry = (hk_geometry){lattice, .is_cubic = !hk_is_net(type) && !is_triangular};
  HK_TRY(hk_buffer_zero(&geometry->vertices, hk_vertices_of(type) * sizeof(double[3]), NULL));
  if (!hk_is_net(type)) {
    const double slant = is_triangular ? -0.5 : 0;
    factorise(type->dim, (double[3][3]){{1, slant, 0}, {slant, 1, 0}, {0, 0, 1}}, geometry->cell);
    return HK_OK;
  }
  hk_net *net;
  HK_TRY(hk_net_find(type, &net));
  const hk_status status = draw_net(net, geometry);
  hk_net_free(net);
  return status;
}

void hk_to_cartesian(const hk_geometry *geometry, const double cells[3], double position[3]) {
  for (int k = 0; k < 3; k++)
    position[k] = cells[0] * geometry->cell[0][k] + cells[1] * geometry->cell[1][k] +
                  cells[2] * geometry->cell[2][k];
}

void hk_position_of(const hk_geometry *geometry, uint32_t site, double position[3]) {
  const hk_lattice *lattice = geometry->lattice;
  const uint32_t vertices = hk_vertices_of(&lattice->type);
  double cells[3];
  memcpy(cells, (const double(*)[3])geometry->vertices.data + site % vertices, sizeof cells);
  site /= vertices;
  for (int axis = lattice->type.dim - 1; axis >= 0; site /= lattice->side[axis--])
    cells[axis] += site % lattice->side[axis];
  hk_to_cartesian(geometry, cells, position);
}
