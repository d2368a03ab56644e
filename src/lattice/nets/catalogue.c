#include "lattice/nets/catalogue.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "lattice/names.h"
#include "lattice/nets/dual.h"

#define ROOT_2 1.4142135623730951
#define ROOT_3 1.7320508075688772
#define DEGREE (M_PI / 180)
/* The height of a layer of close-packed spheres of diameter 1. */
#define LAYER (ROOT_2 / ROOT_3)

typedef struct entry entry;
/* Makes the drawing, and the edges unless they are the shortest distances in it. */
typedef hk_status builder(const entry *own, hk_net_plan *plan);

struct entry {
  const char *names; /* its own, and then its synonyms, parted by bars */
  int dim;           /* 0 if it has no usual one */
  bool in_any_dim;
  builder *build;
  /* For the builder: the lattice that this one is derived from, and some numbers. */
  const char *base;
  size_t count;
  double numbers[21];
};

static void set_gram(hk_drawing *drawing, double square, double product) {
  for (int row = 0; row < drawing->dim; row++)
    for (int column = 0; column < drawing->dim; column++)
      drawing->gram[row][column] = row == column ? square : product;
}

static void set_product(hk_drawing *drawing, int one, int other, double product) {
  drawing->gram[one][other] = drawing->gram[other][one] = product;
}

static hk_status add_origin(hk_net_plan *plan) {
  return hk_draw_point(&plan->drawing, (hk_point){{0}});
}

static hk_status hypercubic(const entry *own, hk_net_plan *plan) {
  (void)own;
  set_gram(&plan->drawing, 1, 0);
  plan->is_hypercubic = true;
  plan->shells = plan->dim <= HK_MAX_DIM ? HK_NN : 0;
  plan->name = hk_lattice_name(&(hk_lattice_type){.dim = plan->dim});
  return add_origin(plan);
}

/* The root lattice D_d. In 3D it is also A_3, whose cell is the usual one. */
static hk_status fcc(const entry *own, hk_net_plan *plan) {
  (void)own;
  set_gram(&plan->drawing, 2, 1);
  set_product(&plan->drawing, 0, 1, plan->dim == 3);
  return add_origin(plan);
}

/* The cell is that of the cubic lattice, with (1/2, ..., 1/2) as its last vector. From 4D on, the
 * corners of the cube round a site are no longer its only nearest sites. */
static hk_status bcc(const entry *own, hk_net_plan *plan) {
  const int last = plan->dim - 1;
  (void)own;
  if (plan->dim == 3) {
    set_gram(&plan->drawing, 3, -1);
    return add_origin(plan);
  }
  set_gram(&plan->drawing, 4, 0);
  for (int axis = 0; axis <= last; axis++)
    set_product(&plan->drawing, axis, last, axis < last ? 2 : plan->dim);
  for (uint32_t signs = 0; signs < 1U << last; signs++) {
    hk_edge corner = {0};
    for (int axis = 0; axis <= last; axis++)
      corner.shift[axis] = (int16_t)(axis < last ? -(int)(signs >> axis & 1) : 1);
    HK_TRY(hk_buffer_append(&plan->edges, &corner, sizeof corner));
  }
  return add_origin(plan);
}

/* From the Dynkin diagram: a chain, with the last root at its third. */
static hk_status exceptional(const entry *own, hk_net_plan *plan) {
  (void)own;
  set_gram(&plan->drawing, 2, 0);
  for (int root = 1; root < plan->dim; root++)
    set_product(&plan->drawing, root, root + 1 < plan->dim ? root - 1 : 2, -1);
  return add_origin(plan);
}

/* The root lattice A_d, and the centres of its simplices of one orientation. */
static hk_status diamond(const entry *own, hk_net_plan *plan) {
  hk_point centre;
  (void)own;
  set_gram(&plan->drawing, 2, 1);
  for (int axis = 0; axis < HK_MAX_NET_DIM; axis++)
    centre.along[axis] = 1.0 / (plan->dim + 1);
  HK_TRY(add_origin(plan));
  return hk_draw_point(&plan->drawing, centre);
}

/* The line graph of diamond: simplices that share their corners. */
static hk_status kagome(const entry *own, hk_net_plan *plan) {
  (void)own;
  set_gram(&plan->drawing, 2, 1);
  HK_TRY(add_origin(plan));
  for (int axis = 0; axis < plan->dim; axis++) {
    hk_point corner = {{0}};
    corner.along[axis] = 0.5;
    HK_TRY(hk_draw_point(&plan->drawing, corner));
  }
  return HK_OK;
}

/* The numbers are the cell's vectors, and then `count` positions. */
static hk_status listed(const entry *own, hk_net_plan *plan) {
  return hk_draw_points(&plan->drawing, own->dim, own->numbers,
                        own->numbers + (size_t)own->dim * (size_t)own->dim, own->count);
}

/* A regular polygon with sides of 1 round each point of a square or triangular lattice. The numbers
 * are the cell's side and angle, the polygon's corners, and the direction of its first corner. The
 * first `count` corners differ by more than a cell. */
static hk_status polygons(const entry *own, hk_net_plan *plan) {
  const double side = own->numbers[0], angle = own->numbers[1] * DEGREE, corners = own->numbers[2];
  const double cell[] = {side, 0, side * cos(angle), side * sin(angle)};
  for (size_t corner = 0; corner < own->count; corner++) {
    const double direction = own->numbers[3] * DEGREE + 2 * M_PI * (double)corner / corners,
                 radius = 0.5 / sin(M_PI / corners);
    const double position[] = {radius * cos(direction), radius * sin(direction)};
    HK_TRY(hk_draw_points(&plan->drawing, 2, cell, position, 1));
  }
  return HK_OK;
}

/* The square lattice, with a diagonal in every other square. */
static hk_status bow_tie(const entry *own, hk_net_plan *plan) {
  HK_TRY(listed(own, plan));
  HK_TRY(hk_edges_within(&plan->drawing, 1, &plan->edges));
  return hk_buffer_append(&plan->edges, &(hk_edge){.shift = {1}}, sizeof(hk_edge));
}

// NOLINTBEGIN(misc-no-recursion): a dual or a stack is made from a lattice that is neither

static hk_status dual(const entry *own, hk_net_plan *plan) {
  hk_net *base;
  HK_TRY(hk_catalogued_net(own->base, 2, &base));
  const hk_status status = hk_plan_dual(base, plan);
  hk_net_free(base);
  return status;
}

/* Layers lie one above the other along the last axis, an edge's length apart. */
static hk_status stack(const entry *own, hk_net_plan *plan) {
  hk_net *base;
  HK_TRY(hk_catalogued_net(own->base, 2, &base));
  memcpy(plan->drawing.gram, base->drawing.gram, sizeof plan->drawing.gram);
  plan->drawing.gram[2][2] = own->numbers[0];
  hk_status status = HK_OK;
  for (uint32_t vertex = 0; vertex < base->graph.vertices && status == HK_OK; vertex++) {
    hk_point point = ((const hk_point *)base->drawing.points.data)[vertex];
    point.along[2] = 0;
    status = hk_draw_point(&plan->drawing, point);
  }
  hk_net_free(base);
  return status;
}

#define ONLY(in) .dim = (in), .in_any_dim = false
#define ANY(usual) .dim = (usual), .in_any_dim = true
#define DUAL(of, synonyms)                                                                         \
  { of "-dual" synonyms, ONLY(2), dual, .base = (of) }
#define MARTINI_BOND (1 + 1 / ROOT_3)

static const entry entries[] = {
    {"square|4.4.4.4|sql", ONLY(2), hypercubic},
    {"triangular|3.3.3.3.3.3|hxl", ONLY(2), listed, .count = 1, {1, 0, 0.5, ROOT_3 / 2}},
    {"honeycomb|hexagonal|graphene|6.6.6|hcb", ONLY(2), diamond},
    {"kagome|trihexagonal|3.6.3.6|kgm", ANY(2), kagome},
    {"3.12.12|star|hca", ONLY(2), polygons, .count = 6, {2 + ROOT_3, 60, 12, 45}},
    {"4.6.12|cross|fxt", ONLY(2), polygons, .count = 12, {3 + ROOT_3, 60, 12, 15}},
    {"4.8.8|square-octagon|fes", ONLY(2), polygons, .count = 4, {1 + ROOT_2, 90, 8, 67.5}},
    {"3.4.6.4|ruby|htb", ONLY(2), polygons, .count = 6, {1 + ROOT_3, 60, 6, 30}},
    {"3.3.3.3.6|maple-leaf|fsz",
     ONLY(2),
     polygons,
     .count = 6,
     {2.6457513110645907, 60, 6, 19.106605350869096}},
    {"3.3.4.3.4|snub-square|tts",
     ONLY(2),
     polygons,
     .count = 4,
     {(1 + ROOT_3) / ROOT_2, 90, 4, 60}},
    {"3.3.3.4.4|elongated-triangular|cem",
     ONLY(2),
     listed,
     .count = 2,
     {1, 0, 0.5, 1 + ROOT_3 / 2, 0, 0, 0, 1}},
    DUAL("square", ""),
    DUAL("triangular", ""),
    DUAL("honeycomb", ""),
    DUAL("kagome", "|dice|rhombille|kgd"),
    DUAL("3.12.12", "|asanoha"),
    DUAL("4.6.12", "|bisected-hexagon"),
    DUAL("4.8.8", "|union-jack"),
    DUAL("3.4.6.4", "|deltoidal"),
    DUAL("3.3.3.3.6", "|floret"),
    DUAL("3.3.4.3.4", "|cairo|mcm"),
    DUAL("3.3.3.4.4", "|prismatic-pentagonal"),
    {"martini",
     ONLY(2),
     listed,
     .count = 4,
     {ROOT_3 * MARTINI_BOND, 0, ROOT_3 *MARTINI_BOND / 2, 1.5 * MARTINI_BOND, 0, -MARTINI_BOND, 0,
      -1 / ROOT_3, 0.5, 0.5 / ROOT_3, -0.5, 0.5 / ROOT_3}},
    {"bow-tie|bowtie", ONLY(2), bow_tie, .count = 2, {1, 1, -1, 1, 0, 0, 0, 1}},
    {"lieb", ONLY(2), listed, .count = 3, {2, 0, 0, 2, 0, 0, 1, 0, 0, 1}},
    {"cubic|sc|simple-cubic|pcu", ONLY(3), hypercubic},
    {"bcc|bcu", ANY(3), bcc},
    {"fcc|fcu", ANY(3), fcc},
    {"hcp",
     ONLY(3),
     listed,
     .count = 2,
     {1, 0, 0, 0.5, ROOT_3 / 2, 0, 0, 0, 2 * LAYER, 0, 0, 0, 0.5, 0.5 / ROOT_3, LAYER}},
    {"diamond|dia", ANY(3), diamond},
    {"lonsdaleite|ice|wurtzite|lon",
     ONLY(3),
     listed,
     .count = 4,
     {1,
      0,
      0,
      0.5,
      ROOT_3 / 2,
      0,
      0,
      0,
      2 * LAYER,
      0,
      0,
      0,
      0,
      0,
      0.75 * LAYER,
      0.5,
      0.5 / ROOT_3,
      LAYER,
      0.5,
      0.5 / ROOT_3,
      1.75 * LAYER}},
    {"pyrochlore|crs", ONLY(3), kagome},
    {"srs|laves", ONLY(3), listed, .count = 4, {-4, 4, 4, 4, -4, 4, 4, 4, -4, 1, 1,
                                                1,  3, 7, 5, 7,  5, 3, 5, 3,  7}},
    {"ths", ONLY(3), listed, .count = 4, {ROOT_3 / 2, ROOT_3 / 2, 3, ROOT_3,     0, 0, 0,   ROOT_3,
                                          0,          0,          0, -0.5,       0, 0, 0.5, 0,
                                          ROOT_3 / 2, 1,          0, ROOT_3 / 2, 2}},
    {"triangular-stack|simple-hexagonal|hex", ONLY(3), stack, "triangular", .numbers = {1}},
    {"honeycomb-stack|bnn", ONLY(3), stack, "honeycomb", .numbers = {2.0 / 3}},
    {"kagome-stack|kag", ONLY(3), stack, "kagome", .numbers = {0.5}},
    {"hypercubic", ANY(0), hypercubic},
    {"E6", ONLY(6), exceptional},
    {"E7", ONLY(7), exceptional},
    {"E8", ONLY(8), exceptional}};

static const entry *find_entry(const char *name) {
  for (const entry *own = entries; own < entries + HK_COUNT(entries); own++)
    if (hk_is_among(name, own->names))
      return own;
  return NULL;
}

/* Copies the first of some names, and returns the rest. */
static const char *next_name(const char *names, hk_text *name) {
  const size_t length = strcspn(names, "|");
  snprintf(name->text, sizeof name->text, "%.*s", (int)length, names);
  return names + length + (names[length] != '\0');
}

static hk_status plan_entry(const entry *own, hk_net_plan *plan) {
  const hk_shell_set nearest = hk_first_shells(HK_NN);
  plan->drawing = (hk_drawing){.dim = plan->dim, .tolerance = 1e-9};
  HK_TRY(own->build(own, plan));
  plan->vertices = hk_drawn_vertices(&plan->drawing);
  return plan->edges.size > 0 ? HK_OK
                              : hk_edges_in_shells(&plan->drawing, NULL, &nearest, &plan->edges);
}

hk_status hk_catalogued_net(const char *name, int dim, hk_net **net) {
  const entry *own = find_entry(name);
  hk_text usual;
  next_name(own->names, &usual);
  hk_net_plan plan = {usual.text, .dim = dim ? dim : own->dim};
  if (plan.dim == 0)
    return hk_fail(HK_BAD_INPUT, "%s needs --dim; in 2D and 3D it is square and cubic", name);
  if (plan.dim != own->dim && !own->in_any_dim)
    return hk_fail(HK_BAD_INPUT,
                   "%s has %d dimensions, not %d; hypercubic, bcc, fcc, diamond and kagome exist "
                   "in any",
                   name, own->dim, dim);
  return hk_net_make(plan_entry(own, &plan), &plan, net);
}

// NOLINTEND(misc-no-recursion)

bool hk_is_catalogued(const char *name) {
  return find_entry(name) != NULL;
}

void hk_offer_catalogue(hk_near_miss *miss, hk_text *room) {
  for (const entry *own = entries; own < entries + HK_COUNT(entries); own++)
    for (const char *rest = own->names; *rest;) {
      hk_text name;
      rest = next_name(rest, &name);
      hk_near_miss_offer(miss, name.text);
      if (miss->meant == name.text) {
        *room = name;
        miss->meant = room->text;
      }
    }
}

hk_status hk_print_catalogue(FILE *file) {
  fprintf(file, "%-18s %-7s %8s  %-6s %s\n", "name", "dim", "vertices", "z", "synonyms");
  for (const entry *own = entries; own < entries + HK_COUNT(entries); own++) {
    hk_text name, dim, z = {"2d"};
    hk_net *net;
    const char *rest = next_name(own->names, &name);
    HK_TRY(hk_catalogued_net(name.text, own->dim ? 0 : 2, &net));
    snprintf(dim.text, sizeof dim.text,
             !own->dim         ? "any"
             : own->in_any_dim ? "%d, any"
                               : "%d",
             own->dim);
    if (own->dim)
      snprintf(z.text, sizeof z.text, "%.4g", 2.0 * net->graph.edge_count / net->graph.vertices);
    fprintf(file, "%-18s %-7s %8u  %-*s", name.text, dim.text, (unsigned)net->graph.vertices,
            *rest ? 6 : 0, z.text);
    hk_net_free(net);
    while (*rest) {
      rest = next_name(rest, &name);
      fprintf(file, " %s%s", name.text, *rest ? "," : "");
    }
    fputc('\n', file);
  }
  return HK_OK;
}
