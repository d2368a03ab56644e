/* The public functions of a net. */
#include <math.h>
#include <string.h>

#include "api/call.h"
#include "lattice/names.h"
#include "lattice/nets/choice.h"
#include "lattice/nets/files.h"
#include "results/claim.h"

/* Measured coordinates have few digits, so distances that differ by less are one shell. */
#define SHELL_TOLERANCE 2e-4

static hk_status begin(int dim, hk_net **net) {
  HK_TRY(hk_require((const void *)net, "net"));
  *net = NULL;
  return dim >= HK_MIN_DIM && dim <= HK_MAX_NET_DIM
             ? HK_OK
             : hk_fail(HK_BAD_INPUT, "a net has 2 to 16 dimensions, not %d", dim);
}

hk_status hk_net_open(const char *lattice, int dim, hk_net **net) {
  __attribute__((cleanup(hk_net_list_free))) hk_net_list list = {0};
  HK_TRY(begin(dim ? dim : HK_MIN_DIM, net));
  HK_TRY(hk_require(lattice, "lattice"));
  HK_TRY(hk_choose_nets(&(hk_net_choice){lattice, .dim = dim}, &list));
  if (hk_net_count(&list) > 1)
    return hk_fail(HK_BAD_INPUT, "'%.200s' is %zu lattices, not one", lattice, hk_net_count(&list));
  *net = hk_net_hold(hk_net_at(&list, 0));
  return HK_OK;
}

static hk_status plan_edges(size_t vertices, const int32_t *rows, size_t count, hk_net_plan *plan) {
  HK_TRY(count > 0 ? hk_require(rows, "edges") : HK_OK);
  if (vertices > HK_MAX_VERTICES)
    return hk_fail(HK_BAD_INPUT, "a cell may have at most %d vertices", HK_MAX_VERTICES);
  for (size_t i = 0; i < count; i++, rows += plan->dim + 2) {
    hk_edge edge = {(uint16_t)rows[0], (uint16_t)rows[1], .origin = (uint32_t)i + 1};
    if ((size_t)rows[0] >= vertices || (size_t)rows[1] >= vertices)
      return hk_fail(HK_BAD_INPUT, "edge %zu has a vertex that is not from 0 to below %zu", i,
                     vertices);
    for (int axis = 0; axis < plan->dim; axis++) {
      if (rows[2 + axis] < -HK_MAX_SHIFT || rows[2 + axis] > HK_MAX_SHIFT)
        return hk_fail(HK_BAD_INPUT, "edge %zu has a shift of more than %d cells", i, HK_MAX_SHIFT);
      edge.shift[axis] = (int16_t)rows[2 + axis];
    }
    HK_TRY(hk_buffer_append(&plan->edges, &edge, sizeof edge));
  }
  return HK_OK;
}

hk_status hk_net_create(const char *name, int dim, size_t vertices, const int32_t *edges,
                        size_t count, hk_net **net) {
  HK_TRY(begin(dim, net));
  hk_net_plan plan = {name && *name ? name : "net", .dim = dim, (uint32_t)vertices};
  const hk_status status = hk_net_make(plan_edges(vertices, edges, count, &plan), &plan, net);
  if (plan.bad_origin)
    hk_set_error("edge %u: %s", (unsigned)plan.bad_origin - 1, hk_last_error());
  return status;
}

static hk_status plan_points(const double *cell, const double *positions, size_t count,
                             double cutoff, hk_net_plan *plan) {
  const hk_shell_set nearest = hk_first_shells(HK_NN);
  HK_TRY(hk_require(cell, "cell"));
  HK_TRY(count > 0 ? hk_require(positions, "positions")
                   : hk_fail(HK_BAD_INPUT, "there are no positions"));
  if (!(cutoff >= 0 && isfinite(cutoff)))
    return hk_fail(HK_BAD_INPUT, "the cutoff is %g, which is no distance", cutoff);
  HK_TRY(hk_draw_points(&plan->drawing, plan->dim, cell, positions, count));
  HK_TRY(cutoff > 0 ? hk_edges_within(&plan->drawing, cutoff, &plan->edges)
                    : hk_edges_in_shells(&plan->drawing, NULL, &nearest, &plan->edges));
  return plan->edges.size > 0
             ? HK_OK
             : hk_fail(HK_BAD_INPUT, "no two sites lie within the cutoff of %g", cutoff);
}

hk_status hk_net_from_points(const char *name, int dim, const double *cell, const double *positions,
                             size_t count, double cutoff, hk_net **net) {
  HK_TRY(begin(dim, net));
  hk_net_plan plan = {name && *name ? name : "net", .dim = dim, (uint32_t)count,
                      .drawing.tolerance = SHELL_TOLERANCE};
  return hk_net_make(plan_points(cell, positions, count, cutoff, &plan), &plan, net);
}

hk_status hk_net_choose_shells(hk_net *net, const char *neighbours, hk_net **chosen) {
  hk_shell_set shells;
  HK_TRY(begin(HK_MIN_DIM, chosen));
  HK_TRY(hk_require(net, "net"));
  HK_TRY(hk_require(neighbours, "neighbours"));
  HK_TRY(hk_shells_parse(neighbours, HK_MOST_SHELLS, &shells));
  return hk_net_with_shells(net, &shells, chosen);
}

const char *hk_net_describe(const hk_net *net, int *dim, size_t *vertices, size_t *edges) {
  const hk_graph graph = net ? net->graph : (hk_graph){0};
  if (dim)
    *dim = graph.dim;
  if (vertices)
    *vertices = graph.vertices;
  if (edges)
    *edges = graph.edge_count;
  return net ? hk_lattice_name(&net->type) : "";
}

hk_status hk_net_edges(const hk_net *net, int32_t *edges) {
  HK_TRY(hk_require(net, "net"));
  HK_TRY(hk_require(edges, "edges"));
  for (const hk_edge *edge = net->graph.edges; edge < net->graph.edges + net->graph.edge_count;
       edge++) {
    *edges++ = edge->from;
    *edges++ = edge->to;
    for (int axis = 0; axis < net->graph.dim; axis++)
      *edges++ = edge->shift[axis];
  }
  return HK_OK;
}

static hk_status write_net(const hk_net *net, hk_output *output) {
  FILE *file;
  HK_TRY(hk_output_begin(output, &file));
  HK_TRY(hk_print_net(file, net));
  return hk_output_commit(output, false);
}

hk_status hk_net_save(const hk_net *net, const char *path) {
  hk_output *output;
  HK_TRY(hk_require(net, "net"));
  HK_TRY(hk_require(path, "path"));
  if (strcmp(path, "-") == 0)
    return hk_fail(HK_BAD_INPUT, "the library does not print; name a file");
  HK_TRY(hk_claim_for(HK_TEXT_OUTPUT, path, NULL, &output));
  const hk_status status = write_net(net, output);
  hk_output_release(output);
  return status;
}
