#include "lattice/nets/placement.h"

#include <string.h>

#include "lattice/anisotropy.h"

static void apply_laplacian(const hk_graph *graph, const double *in, double *out) {
  memset(out, 0, graph->vertices * sizeof *out);
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
    out[edge->from] += in[edge->from] - in[edge->to];
    out[edge->to] += in[edge->to] - in[edge->from];
  }
}

static double dot(const double *a, const double *b, uint32_t count) {
  double sum = 0;
  for (uint32_t i = 0; i < count; i++)
    sum += a[i] * b[i];
  return sum;
}

/* Conjugate gradients. The system is singular, but has solutions, and any of them will do. */
hk_status hk_place_barycentrically(const hk_graph *graph, int axis, double *coordinates) {
  const uint32_t count = graph->vertices;
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_zero(&room, 3 * sizeof(double) * count, NULL));
  double *residual = room.data, *direction = residual + count, *image = direction + count;
  for (hk_arc arc = 0; arc < 2 * graph->edge_count; arc++)
    residual[hk_arc_end(graph, arc ^ 1)] += hk_arc_shift(graph, arc, axis);
  memset(coordinates, 0, count * sizeof *coordinates);
  memcpy(direction, residual, count * sizeof *direction);
  double square = dot(residual, residual, count);
  const double enough = 1e-20 * square;
  for (uint32_t step = 0; square > enough && step < 4 * count; step++) {
    apply_laplacian(graph, direction, image);
    const double length = square / dot(direction, image, count), before = square;
    for (uint32_t i = 0; i < count; i++) {
      coordinates[i] += length * direction[i];
      residual[i] -= length * image[i];
    }
    square = dot(residual, residual, count);
    for (uint32_t i = 0; i < count; i++)
      direction[i] = residual[i] + square / before * direction[i];
  }
  return HK_OK;
}

hk_status hk_graph_anisotropy(const hk_graph *graph, double *anisotropy) {
  double covariance[HK_MAX_DIM][HK_MAX_DIM] = {{0}}, vector[HK_MAX_DIM];
  HK_SCOPED hk_buffer room = {0};
  HK_TRY(hk_buffer_zero(&room, HK_MAX_DIM * sizeof(double) * graph->vertices, NULL));
  double *along[HK_MAX_DIM];
  for (int axis = 0; axis < graph->dim; axis++) {
    along[axis] = (double *)room.data + (size_t)axis * graph->vertices;
    HK_TRY(hk_place_barycentrically(graph, axis, along[axis]));
  }
  for (const hk_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++)
    for (int row = 0; row < graph->dim; row++) {
      vector[row] = along[row][edge->to] + edge->shift[row] - along[row][edge->from];
      for (int column = 0; column <= row; column++)
        covariance[column][row] = covariance[row][column] += vector[row] * vector[column];
    }
  *anisotropy = hk_anisotropy_of(graph->dim, covariance);
  return HK_OK;
}
