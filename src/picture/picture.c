#include "picture/picture.h"

#include <math.h>

#include "base/paths.h"
#include "newman_ziff/newman_ziff.h"
#include "picture/canvas.h"
#include "picture/geometry.h"

enum { MOST_SITES = 1 << 24, MOST_LINKS = 1 << 25 };
enum {
  SPANNING = 0x101010,
  EMPTY = 0xffffff,
  FAINT = 0xd8d8d8,
  RED = 0xd55e00,
  BLUE = 0x0072b2,
  BOX = 0x707070
};
/* The view of a 3D box is turned about axis 0 and tilted, by these angles. */
#define TURN 0.5
#define TILT 0.4

typedef struct {
  hk_newman_ziff engine;
  hk_geometry geometry;
  hk_canvas canvas;
  hk_found_cluster largest;
  double nearest, deepest; /* of the box's corners */
} painter;

hk_status hk_check_picture(const hk_lattice *lattice, const char *path) {
  if (!hk_has_extension(path, "png|svg"))
    return hk_fail(HK_BAD_INPUT, "--picture: '%.200s' must end in .png or .svg", path);
  if (lattice->type.dim > 3)
    return hk_fail(
        HK_BAD_INPUT,
        "a picture has 2 or 3 dimensions, but the lattice has %d; give --dim or --lattice",
        lattice->type.dim);
  if (lattice->sites > MOST_SITES || hk_links_open_at(lattice, HK_FULL_CUTOFF) > 4.0 * MOST_LINKS ||
      !hk_can_sort_links(lattice))
    return hk_fail(HK_BAD_INPUT,
                   "a picture takes at most 2^24 sites and 2^27 links, none of which goes more "
                   "than 31 times round a torus; choose another size");
  return HK_OK;
}

/* Returns a shape at a Cartesian point, as the viewer sees it. */
static hk_shape seen_at(const painter *self, const double point[3]) {
  if (self->geometry.lattice->type.dim == 2)
    return (hk_shape){.at = {(float)point[1], (float)point[0]}};
  const double right = point[2] * cos(TURN) - point[1] * sin(TURN),
               away = point[2] * sin(TURN) + point[1] * cos(TURN);
  return (hk_shape){.at = {(float)right, (float)(point[0] * cos(TILT) - away * sin(TILT))},
                    .depth = (float)(away * cos(TILT) + point[0] * sin(TILT))};
}

static hk_shape shape_at(const painter *self, uint32_t site) {
  double position[3];
  hk_position_of(&self->geometry, site, position);
  return seen_at(self, position);
}

static hk_shape stroke(hk_shape from, hk_shape to, double radius, uint32_t colour) {
  return (hk_shape){from.at,
                    {to.at.x - from.at.x, to.at.y - from.at.y},
                    .radius = (float)radius,
                    .depth = (from.depth + to.depth) / 2,
                    .colour = colour & EMPTY,
                    .kind = HK_STROKE};
}

static hk_status add(painter *self, hk_shape shape) {
  return hk_buffer_append(&self->canvas.shapes, &shape, sizeof shape);
}

/* In three dimensions, what is far away fades. */
static uint32_t colour_of(const painter *self, hk_found_cluster cluster, double depth) {
  static const uint32_t colours[] = {0xe69f00, 0x56b4e9, 0x009e73, 0xe6cf3c, 0x2f7fc1, 0xd55e00,
                                     0xcc79a7, 0x8bc34a, 0x9575cd, 0xef7d7d, 0x3fc1c0, 0xa1887f};
  uint64_t state = cluster.root;
  if (self->geometry.lattice->type.dim == 3)
    return hk_shade(cluster.spans ? RED : BLUE,
                    0.8 + 0.85 * (depth - self->nearest) / (self->deepest - self->nearest));
  return cluster.spans ? SPANNING : colours[hk_split_mix(&state) % HK_COUNT(colours)];
}

/* The faces that the viewer sees are those on the low side of each axis. */
static hk_status add_cube(painter *self, hk_shape centre, uint32_t colour) {
  const hk_shape low = seen_at(self, (double[]){-0.5, -0.5, -0.5});
  const hk_xy edges[] = {seen_at(self, (double[]){1, 0, 0}).at,
                         seen_at(self, (double[]){0, 1, 0}).at,
                         seen_at(self, (double[]){0, 0, 1}).at};
  const double light[] = {1.3, 0.9, 0.62};
  for (int axis = 0; axis < 3; axis++)
    HK_TRY(add(self, (hk_shape){{centre.at.x + low.at.x, centre.at.y + low.at.y},
                                edges[(axis + 1) % 3],
                                edges[(axis + 2) % 3],
                                .depth = centre.depth,
                                .colour = hk_shade(colour, light[axis]) & EMPTY,
                                .kind = HK_PARALLELOGRAM}));
  return HK_OK;
}

static hk_status add_site(painter *self, uint32_t site, bool as_blocks) {
  const hk_lattice_type *type = &self->geometry.lattice->type;
  const hk_found_cluster cluster = hk_newman_ziff_cluster(&self->engine, site);
  if (type->dim == 3 && (cluster.root != self->largest.root || cluster.size == 0))
    return HK_OK;
  hk_shape shape = shape_at(self, site);
  const bool is_faint =
      type->dim == 2 && cluster.size <= (type->model == HK_BOND) && !cluster.spans;
  const uint32_t colour = !is_faint   ? colour_of(self, cluster, shape.depth)
                          : as_blocks ? EMPTY
                                      : FAINT;
  if (as_blocks && type->dim == 3)
    return add_cube(self, shape, colour);
  if (as_blocks)
    return add(
        self,
        (hk_shape){shape.at, {1, 0}, {0, 1}, .colour = colour & EMPTY, .kind = HK_PARALLELOGRAM});
  shape = stroke(shape, shape, is_faint ? 0.1 : type->model == HK_BOND ? 0.17 : 0.32, colour);
  shape.depth -= type->dim == 2 ? 1 : shape.radius / 2;
  shape.kind = type->dim == 3 ? HK_BALL : HK_STROKE;
  return add(self, shape);
}

/* Links across a periodic boundary are left out. */
static hk_status add_links(painter *self, bool faintly) {
  const hk_sorted_links *sorted = &self->engine.sorted;
  const hk_link_chain *chain = sorted->chains.data;
  const hk_lattice_type *type = &self->geometry.lattice->type;
  const double thinning = fmin(1, 8 / hk_coordination_number(type));
  for (uint32_t page = chain->first_page; page != 0;) {
    const hk_link *link;
    for (size_t left = hk_links_of_page(sorted, chain, &page, &link); left > 0; left--, link++) {
      const hk_found_cluster cluster =
          hk_newman_ziff_cluster(&self->engine, link->from & HK_LINK_SITES);
      if (hk_link_wraps(*link) || (type->dim == 3 && cluster.root != self->largest.root))
        continue;
      hk_shape shape = stroke(shape_at(self, link->from), shape_at(self, link->to),
                              thinning * (faintly ? 0.025 : 0.13), FAINT);
      shape.colour = (faintly ? FAINT : colour_of(self, cluster, shape.depth)) & EMPTY;
      shape.depth += faintly ? 1.0F : 0;
      HK_TRY(add(self, shape));
    }
  }
  return HK_OK;
}

/* The edges that meet at the nearest corner go in front of the cluster, and the others behind. */
static hk_status add_box(painter *self) {
  const hk_lattice *lattice = self->geometry.lattice;
  const double before = hk_vertices_of(&lattice->type) > 1 ? 0 : 0.5;
  hk_shape corners[8];
  self->nearest = INFINITY;
  self->deepest = -INFINITY;
  for (int corner = 0; corner < 8; corner++) {
    double cells[3], position[3];
    for (int axis = 0; axis < 3; axis++)
      cells[axis] = (corner >> axis & 1 ? lattice->side[axis] : 0) - before;
    hk_to_cartesian(&self->geometry, cells, position);
    corners[corner] = seen_at(self, position);
    self->nearest = fmin(self->nearest, corners[corner].depth);
    self->deepest = fmax(self->deepest, corners[corner].depth);
  }
  for (int edge = 0; edge < 24; edge++) {
    const hk_shape from = corners[edge / 3], to = corners[edge / 3 | 1 << edge % 3];
    hk_shape line = stroke(from, to, (self->deepest - self->nearest) / 1500, BOX);
    line.depth = fminf(from.depth, to.depth) == self->nearest ? -INFINITY : INFINITY;
    HK_TRY(edge / 3 >> edge % 3 & 1 ? HK_OK : add(self, line));
  }
  return HK_OK;
}

/* A 2D lattice that is not drawn as squares first gets all its links, faintly. */
static hk_status paint(painter *self, uint64_t seed, uint64_t sample, uint64_t cutoff,
                       uint64_t *grid) {
  const hk_lattice *lattice = self->engine.sorted.source.lattice;
  hk_curve_point statistics;
  HK_TRY(hk_geometry_of(lattice, &self->geometry));
  const bool as_blocks = self->geometry.is_cubic && lattice->type.model == HK_SITE;
  self->canvas.is_grid = as_blocks && lattice->type.dim == 2;
  self->canvas.least_scale = self->canvas.is_grid ? 1 : 4;
  if (!as_blocks && lattice->type.dim == 2 && hk_coordination_number(&lattice->type) <= 12) {
    HK_TRY(hk_newman_ziff_run(&self->engine, seed, sample, &statistics));
    HK_TRY(add_links(self, true));
    hk_newman_ziff_free(&self->engine);
    self->engine.sorted = (hk_sorted_links){.source = self->engine.sorted.source};
  }
  *grid = cutoff;
  HK_TRY(hk_newman_ziff_run(&self->engine, seed, sample, &statistics));
  for (uint32_t site = 0; site < lattice->sites && self->largest.size < statistics.largest; site++)
    self->largest = hk_newman_ziff_cluster(&self->engine, site);
  HK_TRY(lattice->type.dim == 3 ? add_box(self) : HK_OK);
  for (uint32_t site = 0; site < lattice->sites; site++)
    HK_TRY(add_site(self, site, as_blocks));
  return as_blocks ? HK_OK : add_links(self, false);
}

hk_status hk_write_picture(const hk_lattice *lattice, uint64_t seed, uint64_t sample, double p,
                           hk_stop *stop, hk_output *output) {
  uint64_t grid = HK_FULL_CUTOFF;
  painter self = {.engine = {.sorted.source = {lattice, .grid = {&grid, 1}, .stop = stop},
                             .finds_all_windings = true}};
  FILE *file;
  hk_status status = hk_simd_choose(HK_SIMD_AUTO, &self.engine.sorted.source.kernels);
  if (status == HK_OK)
    status = paint(&self, seed, sample, hk_cutoff(p), &grid);
  hk_newman_ziff_free(&self.engine);
  if (status == HK_OK)
    status = hk_output_begin(output, &file);
  if (status == HK_OK)
    status = hk_canvas_write(&self.canvas, hk_has_extension(hk_output_name(output), "png"), file);
  hk_buffer_release(&self.geometry.vertices, NULL);
  hk_buffer_release(&self.canvas.shapes, NULL);
  return status == HK_OK ? hk_output_commit(output, false) : status;
}
