#include "lattice/nets/drawing.h"

#include <math.h>
#include <stdlib.h>

#include "base/arith.h"

typedef double matrix[HK_MAX_NET_DIM][HK_MAX_NET_DIM];

/* Shells that are left out may hold more sites than the chosen ones, up to this many in all. */
enum { MOST_SURPLUS = 1 << 19, MOST_STEPS = 1 << 27 };

/* Cholesky's decomposition: the Gram matrix is the transpose of `upper` times `upper`. */
static hk_status factorise(const hk_drawing *drawing, matrix upper) {
  for (int row = 0; row < drawing->dim; row++)
    for (int column = row; column < drawing->dim; column++) {
      double rest = drawing->gram[row][column];
      for (int k = 0; k < row; k++)
        rest -= upper[k][row] * upper[k][column];
      if (column == row && !(rest > 1e-12 * drawing->gram[row][row] && isfinite(rest)))
        return hk_fail(HK_BAD_INPUT, "the cell's vectors must be finite and independent, but they "
                                     "enclose no volume");
      upper[row][column] = column == row ? sqrt(rest) : rest / upper[row][row];
    }
  return HK_OK;
}

hk_status hk_draw_point(hk_drawing *drawing, hk_point point) {
  if (hk_drawn_vertices(drawing) == HK_MAX_VERTICES)
    return hk_fail(HK_BAD_INPUT, "a cell may have at most %d vertices", HK_MAX_VERTICES);
  for (int axis = 0; axis < drawing->dim; axis++) {
    if (!isfinite(point.along[axis]))
      return hk_fail(HK_BAD_INPUT, "position %u is not finite",
                     (unsigned)hk_drawn_vertices(drawing));
    point.along[axis] -= floor(point.along[axis] + 1e-9);
  }
  return hk_buffer_append(&drawing->points, &point, sizeof point);
}

static double dot(const double *a, const double *b, int dim) {
  double sum = 0;
  for (int axis = 0; axis < dim; axis++)
    sum += a[axis] * b[axis];
  return sum;
}

hk_status hk_draw_points(hk_drawing *drawing, int dim, const double *cell, const double *positions,
                         size_t count) {
  const size_t width = (size_t)dim;
  matrix upper;
  drawing->dim = dim;
  for (size_t row = 0; row < width; row++)
    for (size_t column = 0; column < width; column++)
      drawing->gram[row][column] = dot(cell + row * width, cell + column * width, dim);
  HK_TRY(factorise(drawing, upper));
  for (size_t i = 0; i < count; i++) {
    hk_point point = {{0}};
    double *x = point.along;
    for (int row = 0; row < dim; row++) {
      x[row] = dot(cell + (size_t)row * width, positions + i * width, dim);
      for (int k = 0; k < row; k++)
        x[row] -= upper[k][row] * x[k];
      x[row] /= upper[row][row];
    }
    for (int row = dim; row-- > 0;)
      x[row] = (x[row] - dot(upper[row] + row + 1, x + row + 1, dim - row - 1)) / upper[row][row];
    HK_TRY(hk_draw_point(drawing, point));
  }
  return HK_OK;
}

typedef struct {
  double length;
  hk_edge edge;
} pair;

typedef struct {
  const hk_drawing *drawing;
  const hk_graph *left_out; /* NULL, or a graph whose edges are no pairs */
  matrix upper;
  double spacing; /* the side of a cube that has the volume of one site */
  double radius;
  size_t most_pairs, steps;
  hk_buffer *pairs;
  /* The pair under way, and the vector between its sites as far as it is chosen. */
  hk_edge edge;
  double vector[HK_MAX_NET_DIM];
} search;

static hk_status too_many_neighbours(void) {
  return hk_fail(HK_BAD_INPUT,
                 "so many sites lie within that distance that they pass the limit of "
                 "%d neighbours, or of %d cells along an axis",
                 HK_MAX_DEGREE, HK_MAX_SHIFT);
}

static hk_status keep_pair(search *self, double square) {
  const pair found = {sqrt(square), hk_edge_forward(self->edge)};
  const hk_graph *graph = self->left_out;
  if (self->edge.from == self->edge.to &&
      (square == 0 || hk_compare_edges(&found.edge, &self->edge) != 0))
    return HK_OK;
  if (found.length < 1e-6 * self->spacing)
    return hk_fail(HK_BAD_INPUT, "positions %d and %d are the same site", self->edge.from,
                   self->edge.to);
  if (graph &&
      bsearch(&found.edge, graph->edges, graph->edge_count, sizeof(hk_edge), hk_compare_edges))
    return HK_OK;
  return self->pairs->size / sizeof found == self->most_pairs
             ? too_many_neighbours()
             : hk_buffer_append(self->pairs, &found, sizeof found);
}

/* Chooses the shift along `axis` and the axes before it. `square` is the part of the squared length
 * that the later axes have fixed. */
// NOLINTNEXTLINE(misc-no-recursion): the depth is the dimension
static hk_status choose_shifts(search *self, int axis, double square) {
  if (axis < 0)
    return keep_pair(self, square);
  const hk_point *points = self->drawing->points.data;
  const double *row = self->upper[axis];
  const double gap = points[self->edge.to].along[axis] - points[self->edge.from].along[axis];
  const double lean = dot(row + axis + 1, self->vector + axis + 1, self->drawing->dim - axis - 1);
  const double middle = -lean / row[axis] - gap,
               room = sqrt(fmax(self->radius * self->radius - square, 0)) / row[axis];
  if (fabs(middle) + room > HK_MAX_SHIFT + 1 || ++self->steps > MOST_STEPS)
    return too_many_neighbours();
  for (int shift = (int)ceil(middle - room); shift <= middle + room; shift++) {
    self->edge.shift[axis] = (int16_t)shift;
    self->vector[axis] = gap + shift;
    const double length = row[axis] * self->vector[axis] + lean;
    HK_TRY(choose_shifts(self, axis - 1, square + length * length));
  }
  return HK_OK;
}

static int compare_pairs(const void *left, const void *right) {
  return HK_COMPARE(((const pair *)left)->length, ((const pair *)right)->length);
}

/* Lists the pairs within the radius, the shortest first. */
static hk_status list_pairs(search *self) {
  const uint32_t vertices = hk_drawn_vertices(self->drawing);
  self->pairs->size = self->steps = 0;
  for (uint32_t from = 0; from < vertices; from++)
    for (uint32_t to = from; to < vertices; to++) {
      self->edge = (hk_edge){(uint16_t)from, (uint16_t)to, .origin = 0};
      HK_TRY(choose_shifts(self, self->drawing->dim - 1, 0));
    }
  if (self->pairs->size > 0)
    qsort(self->pairs->data, self->pairs->size / sizeof(pair), sizeof(pair), compare_pairs);
  return HK_OK;
}

static hk_status begin_search(search *self) {
  const int dim = self->drawing->dim;
  const uint32_t vertices = hk_drawn_vertices(self->drawing);
  HK_TRY(factorise(self->drawing, self->upper));
  self->spacing = pow(vertices, -1.0 / dim);
  for (int axis = 0; axis < dim; axis++)
    self->spacing *= pow(self->upper[axis][axis], 1.0 / dim);
  self->most_pairs += (size_t)vertices * HK_MAX_DEGREE / 2;
  return HK_OK;
}

hk_status hk_edges_within(const hk_drawing *drawing, double cutoff, hk_buffer *edges) {
  HK_SCOPED hk_buffer pairs = {0};
  search self = {drawing, .radius = cutoff * (1 + 1e-9), .pairs = &pairs};
  HK_TRY(begin_search(&self));
  HK_TRY(list_pairs(&self));
  for (size_t i = 0; i < pairs.size / sizeof(pair); i++)
    HK_TRY(hk_buffer_append(edges, &((pair *)pairs.data)[i].edge, sizeof(hk_edge)));
  return HK_OK;
}

/* Appends the pairs of the shells, and sets `*whole` if the radius reaches past the last of them.
 */
static hk_status take_shells(const search *self, const hk_shell_set *shells, hk_buffer *edges,
                             bool *whole) {
  const pair *pairs = self->pairs->data;
  int shell = self->left_out ? 1 : 0;
  double shell_end = 0;
  for (size_t i = 0; i < self->pairs->size / sizeof *pairs; i++) {
    if (pairs[i].length > shell_end && shell == shells->highest)
      break;
    if (pairs[i].length > shell_end) {
      shell++;
      shell_end = pairs[i].length * (1 + self->drawing->tolerance);
    }
    if (hk_has_shell(shells, shell))
      HK_TRY(hk_buffer_append(edges, &pairs[i].edge, sizeof(hk_edge)));
  }
  *whole = shell == shells->highest && shell_end <= self->radius;
  return HK_OK;
}

hk_status hk_edges_in_shells(const hk_drawing *drawing, const hk_graph *graph,
                             const hk_shell_set *shells, hk_buffer *edges) {
  HK_SCOPED hk_buffer pairs = {0};
  search self = {drawing, graph, .most_pairs = MOST_SURPLUS, .pairs = &pairs};
  HK_TRY(begin_search(&self));
  if (graph && hk_has_shell(shells, 1))
    HK_TRY(hk_buffer_append(edges, graph->edges, graph->edge_count * sizeof(hk_edge)));
  const size_t before = edges->size;
  self.radius = self.spacing / 2;
  for (bool whole = false; !whole; self.radius *= pow(2, 1.0 / drawing->dim)) {
    edges->size = before;
    HK_TRY(list_pairs(&self));
    HK_TRY(take_shells(&self, shells, edges, &whole));
  }
  return HK_OK;
}
