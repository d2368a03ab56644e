/* The command curves: cluster statistics against p, for cubes of a lattice or for a finite graph.
 */
#include <errno.h>
#include <string.h>

#include "jobs/jobs.h"
#include "runs/computations.h"
#include "sampling/connectedness.h"

static hk_status warn(const hk_request *request) {
  if (hk_is_finite_graph(&request->type))
    return HK_OK;
  HK_TRY(hk_warn_of_sublattices(&request->type));
  return hk_warn_if_cubes_cannot_span(&request->type, request->sizes, request->size_count);
}

static hk_status check_graph_options(const hk_request *request) {
  const hk_lattice_type plain = hk_lattice_type_of(request->type.dim);
  if (request->size_count > 0 || request->dim || hk_request_has_nets(request) ||
      request->wide_neighbours ||
      request->type.neighbourhood.shells != plain.neighbourhood.shells ||
      request->type.boundary != HK_OPEN)
    return hk_fail(HK_BAD_INPUT,
                   "a graph has its own size and edges; with --graph, drop -L, --lattice, "
                   "--dim, --neighbours and --boundary");
  if (request->settings.method == HK_METHOD_LABEL || request->settings.verify_every)
    return hk_fail(HK_BAD_INPUT,
                   "a graph has no slices to label; drop --method and --verify-every");
  return HK_OK;
}

static hk_status read_graph(const hk_request *request, hk_finite_graph *graph) {
  const char *path = request->graph_path;
  const bool is_piped = strcmp(path, "-") == 0;
  HK_TRY(hk_require_different_files(request->output, path, "the graph"));
  if (is_piped && request->world.size > 1)
    return hk_fail(HK_BAD_INPUT, "every rank reads the graph, so it cannot be standard input");
  FILE *file = is_piped ? stdin : fopen(path, "rb");
  if (!file)
    return hk_fail(HK_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
  const hk_status status = hk_finite_graph_read(file, is_piped ? "standard input" : path, graph);
  if (!is_piped)
    fclose(file);
  return status;
}

/* `own_graph` gets a graph that is read from a file, and the request borrows it. */
static hk_status choose_graph(hk_request *request, hk_finite_graph *own_graph,
                              hk_lattices *lattices) {
  HK_TRY(check_graph_options(request));
  if (request->graph_path) {
    HK_TRY(read_graph(request, own_graph));
    request->graph = *own_graph;
  }
  HK_TRY(hk_request_lattices(request, 0, lattices));
  lattices->list->type = request->graph.lattice.type;
  lattices->list->type.model = request->type.model;
  request->sizes[0] = 1;
  request->size_count = 1;
  return HK_OK;
}

static hk_status prepare(hk_request *request, hk_finite_graph *own_graph, hk_lattices *lattices,
                         hk_resources *resources) {
  const bool has_graph = request->graph_path || request->graph.lattice.sites > 0;
  if ((request->size_count == 0 && !has_graph) || request->grid.points == 0)
    return hk_fail(HK_BAD_INPUT, "%s is missing; curves need sizes or a graph, and a grid of p",
                   request->grid.points ? "-L" : "-p");
  HK_TRY(hk_require_labelling(&request->settings));
  HK_TRY(has_graph ? choose_graph(request, own_graph, lattices)
                   : hk_request_lattices(request, HK_FOR_BOXES | HK_TAKES_LIST, lattices));
  return hk_heaviest_resources(request, lattices, hk_curves_resources, resources);
}

hk_status hk_run_curves(const hk_request *request, hk_results *results) {
  __attribute__((cleanup(hk_finite_graph_free))) hk_finite_graph graph = {0};
  hk_request filled = *request;
  HK_SCOPED_LATTICES lattices = {0};
  hk_resources resources;
  filled.samples = request->samples ? request->samples : HK_DEFAULT_SAMPLES;
  HK_TRY(hk_lattices_agree(&request->world, prepare(&filled, &graph, &lattices, &resources),
                           &lattices));
  return hk_run_with_checkpoints(
      &filled, &resources, (hk_checkpointed_job){&hk_curves_computation, &lattices, .warn = warn},
      results);
}
