#include "lattice/nets/net.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/names.h"
#include "lattice/nets/parts.h"
#include "lattice/nets/placement.h"

/* All nets of the process, the latest first. The lock also guards their counts of holders. */
static hk_net *latest;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Results hold the anisotropy to six decimals, and must give the same estimates. */
static hk_status find_anisotropy(hk_net *net) {
  double anisotropy = 1;
  if (!net->obstacle && net->graph.dim <= HK_MAX_DIM)
    HK_TRY(hk_graph_anisotropy(&net->graph, &anisotropy));
  net->type.net.anisotropy = round(1e6 * fmin(fmax(anisotropy, 1), 1e6)) / 1e6;
  return HK_OK;
}

static hk_status describe(hk_net *net, const hk_net_plan *plan) {
  const hk_graph *graph = &net->graph;
  hk_net_id *id = &net->type.net;
  net->type.dim = graph->dim;
  net->type.neighbourhood.shells = plan->shells;
  if (plan->shells)
    return HK_OK;
  *id = (hk_net_id){hk_graph_fingerprint(graph), graph->vertices, .edges = graph->edge_count};
  hk_copy_name(plan->name, id->name, sizeof id->name);
  hk_copy_name(plan->neighbours ? plan->neighbours : "NN", id->neighbours, sizeof id->neighbours);
  HK_TRY(hk_examine_parts(graph, &id->sublattice, &net->obstacle));
  if (graph->vertices == 1 && graph->dim <= HK_MAX_DIM && id->sublattice.reach <= HK_MAX_REACH &&
      graph->edge_count <= HK_MAX_OFFSETS)
    HK_TRY(
        hk_neighbourhood_of(graph->dim, graph->edges, graph->edge_count, &net->type.neighbourhood));
  return find_anisotropy(net);
}

hk_status hk_net_make(hk_status status, hk_net_plan *plan, hk_net **net) {
  hk_net *made = status == HK_OK ? calloc(1, sizeof *made) : NULL;
  *net = NULL;
  if (!made) {
    hk_buffer_release(&plan->edges, NULL);
    hk_buffer_release(&plan->drawing.points, NULL);
    return status == HK_OK ? hk_out_of_memory() : status;
  }
  made->drawing = plan->drawing;
  made->is_hypercubic = plan->is_hypercubic;
  made->holders = 1;
  plan->drawing.points = (hk_buffer){0};
  status =
      hk_graph_create(plan->dim, plan->vertices, &plan->edges, &made->graph, &plan->bad_origin);
  if (status == HK_OK)
    status = describe(made, plan);
  if (status != HK_OK) {
    hk_net_free(made);
    return status;
  }
  pthread_mutex_lock(&lock);
  made->before = latest;
  if (latest)
    latest->after = made;
  latest = *net = made;
  pthread_mutex_unlock(&lock);
  return HK_OK;
}

hk_status hk_net_with_shells(hk_net *net, const hk_shell_set *shells, hk_net **wider) {
  const hk_graph *graph = &net->graph;
  const char *name = hk_lattice_name(&net->type);
  char neighbours[sizeof net->type.net.neighbours];
  if (shells->highest == 1) {
    *wider = hk_net_hold(net);
    return HK_OK;
  }
  if (hk_drawn_vertices(&net->drawing) == 0)
    return hk_fail(HK_BAD_INPUT,
                   "%s has no coordinates, and so no shells by distance; drop "
                   "--neighbours, or list the further edges with the others",
                   name);
  if (strcmp(hk_neighbours_name(&net->type).text, "NN") != 0)
    return hk_fail(HK_BAD_INPUT, "the shells of %s are chosen already; drop --neighbours", name);
  hk_shells_name(shells, neighbours, sizeof neighbours);
  hk_net_plan plan = {
      name, neighbours, graph->dim, graph->vertices, .drawing = net->drawing, net->is_hypercubic};
  plan.drawing.points = (hk_buffer){0};
  if (net->is_hypercubic && graph->dim <= HK_MAX_DIM && shells->highest <= HK_MAX_SHELL)
    plan.shells = (uint32_t)shells->bits[0];
  hk_status status =
      hk_buffer_append(&plan.drawing.points, net->drawing.points.data, net->drawing.points.size);
  if (status == HK_OK)
    status = hk_edges_in_shells(&net->drawing, graph, shells, &plan.edges);
  return hk_net_make(status, &plan, wider);
}

hk_net *hk_net_hold(hk_net *net) {
  pthread_mutex_lock(&lock);
  net->holders++;
  pthread_mutex_unlock(&lock);
  return net;
}

hk_status hk_net_find(const hk_lattice_type *type, hk_net **net) {
  pthread_mutex_lock(&lock);
  hk_net *found = latest;
  while (found && found->type.net.fingerprint != type->net.fingerprint)
    found = found->before;
  if (found)
    found->holders++;
  pthread_mutex_unlock(&lock);
  *net = found;
  return found ? HK_OK
               : hk_fail(HK_FAILED, "this process does not have the net %s", type->net.name);
}

void hk_net_free(hk_net *net) {
  if (!net)
    return;
  pthread_mutex_lock(&lock);
  const bool is_last = --net->holders == 0;
  if (is_last && net->before)
    net->before->after = net->after;
  if (is_last && net->after)
    net->after->before = net->before;
  if (is_last && latest == net)
    latest = net->before;
  pthread_mutex_unlock(&lock);
  if (!is_last)
    return;
  hk_graph_free(&net->graph);
  hk_buffer_release(&net->drawing.points, NULL);
  free(net);
}

hk_status hk_net_list_add(hk_net_list *list, hk_net *net) {
  const hk_status status = hk_buffer_append(list, (const void *)&net, sizeof(hk_net *));
  if (status != HK_OK)
    hk_net_free(net);
  return status;
}

void hk_net_list_free(hk_net_list *list) {
  for (size_t i = 0; i < hk_net_count(list); i++)
    hk_net_free(hk_net_at(list, i));
  hk_buffer_release(list, NULL);
}
