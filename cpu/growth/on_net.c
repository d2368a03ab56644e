#include "growth/on_net.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lattice/nets/net.h"

/* The set is made for the keys that the whole cluster will have, at this many in a bucket, and is
 * enlarged at a few more. On the way it takes sizes that are STAGE times smaller, which stay in the
 * cache and foretell the last. */
#define PLANNED_LOAD 3.5
#define HIGHEST_LOAD 5.0
enum { STAGE = 16, LINE = 64, VECTOR_ROOM = 8 };

struct hk_net_spreader {
  hk_net_flood flood;
  const hk_growth_kernels *kernels;
  hk_net *net;
  hk_model model;
  hk_buffer tables, slots, moving;
  uint64_t mass, most_keys;
};

static hk_status tabulate_arcs(hk_net_spreader *self) {
  const hk_graph *graph = &self->net->graph;
  const size_t arcs = 2 * (size_t)graph->edge_count, room = arcs + VECTOR_ROOM;
  const bool bonds = self->model == HK_BOND;
  hk_net_flood *flood = &self->flood;
  HK_TRY(hk_buffer_zero(&self->tables, (bonds ? 4 : 1) * room * sizeof(uint64_t), flood->budget));
  flood->first_arc = graph->first_arc;
  flood->vertex_mask = hk_key_vertex(graph, UINT64_MAX);
  flood->steps = self->tables.data;
  for (size_t i = 0; i < arcs; i++)
    flood->steps[i] = hk_key_step(graph, graph->arcs[i]);
  if (!bonds)
    return HK_OK;
  flood->to_owners = flood->steps + room;
  flood->to_seeds = flood->to_owners + room;
  flood->directions = (uint32_t *)(flood->to_seeds + room);
  for (size_t i = 0; i < arcs; i++) {
    const uint32_t number = hk_bond_number(graph, graph->arcs[i] / 2),
                   reversed = graph->arcs[i] % 2;
    flood->to_owners[i] = reversed ? flood->steps[i] : 0;
    flood->to_seeds[i] = HK_BOND_SEED(0, number);
    flood->directions[i] = 2 * number + reversed;
  }
  return HK_OK;
}

hk_status hk_net_spreader_create(const hk_lattice_type *type, const hk_growth_kernels *kernels,
                                 hk_heap *perimeter, hk_budget *budget,
                                 hk_net_spreader **spreader) {
  hk_net_spreader *made = *spreader = aligned_alloc(_Alignof(hk_net_spreader), sizeof *made);
  if (!made)
    return hk_out_of_memory();
  memset(made, 0, sizeof *made);
  budget->used += sizeof *made;
  made->kernels = kernels;
  made->model = type->model;
  made->flood.perimeter = perimeter;
  made->flood.budget = budget;
  HK_TRY(hk_net_find(type, &made->net));
  return tabulate_arcs(made);
}

void hk_net_spreader_free(hk_net_spreader *spreader) {
  if (!spreader)
    return;
  hk_net_free(spreader->net);
  hk_buffer_release(&spreader->tables, NULL);
  hk_buffer_release(&spreader->slots, NULL);
  hk_buffer_release(&spreader->moving, NULL);
  free(spreader);
}

/* The keys that one batch may add. */
static uint64_t batch_keys(const hk_net_spreader *self) {
  return HK_BATCH_PROBES + (self->model == HK_SITE ? self->net->graph.max_degree : 0);
}

/* Makes the set empty, and large enough for so many keys. */
static hk_status empty_set(hk_net_spreader *self, double keys) {
  const uint64_t buckets = (uint64_t)((keys + (double)batch_keys(self)) / PLANNED_LOAD);
  const size_t bytes = buckets * LINE + LINE;
  if (bytes > self->slots.capacity) { /* with room to spare, as fresh pages are slow */
    hk_buffer_release(&self->slots, self->flood.budget);
    (void)hk_buffer_reserve(&self->slots, bytes + bytes / 8, self->flood.budget);
  }
  HK_TRY(hk_buffer_zero(&self->slots, bytes, self->flood.budget));
  char *room = self->slots.data;
  self->flood.set = (hk_key_set){(uint64_t *)(room + -(uintptr_t)room % LINE), buckets, 0};
  self->most_keys = (uint64_t)(HIGHEST_LOAD * (double)buckets) - batch_keys(self);
  return HK_OK;
}

static hk_status enlarge_set(hk_net_spreader *self, uint64_t taken) {
  const hk_key_set old = self->flood.set;
  const double count = (double)old.count;
  double keys = count * (double)self->mass / (double)HK_MAX(taken, 1);
  while (keys > 3 * STAGE * count)
    keys /= STAGE;
  HK_TRY(hk_buffer_reserve(&self->moving, (old.count + 1) * sizeof(uint64_t), self->flood.budget));
  uint64_t *moving = self->moving.data;
  for (size_t slot = 0, moved = 0; slot < old.buckets * HK_BUCKET_KEYS; slot++)
    moved += (moving[moved] = old.slots[slot]) != 0;
  HK_TRY(empty_set(self, fmax(keys, count)));
  self->kernels->add_keys(&self->flood.set, moving, old.count);
  return HK_OK;
}

hk_status hk_net_spreader_restart(hk_net_spreader *spreader, hk_draw draw, uint64_t mass,
                                  uint64_t *start) {
  spreader->flood.draw = draw;
  spreader->mass = mass;
  *start = hk_start_key(&spreader->net->graph, &draw);
  HK_TRY(empty_set(spreader, (double)batch_keys(spreader)));
  if (spreader->model == HK_SITE)
    spreader->kernels->add_keys(&spreader->flood.set, start, 1);
  return HK_OK;
}

hk_status hk_spread_on_net(hk_net_spreader *spreader, hk_flood *flood) {
  if (spreader->flood.set.count > spreader->most_keys)
    HK_TRY(enlarge_set(spreader, flood->taken[0] - HK_MIN(flood->frontier_count, flood->taken[0])));
  return (spreader->model == HK_BOND ? spreader->kernels->arrive_on_net
                                     : spreader->kernels->spread_on_net)(flood, &spreader->flood);
}

uint64_t hk_net_far_end(const hk_net_spreader *spreader, hk_candidate taken) {
  const hk_graph *graph = &spreader->net->graph;
  if (spreader->model == HK_SITE || taken.direction % 2)
    return taken.site;
  const uint32_t edge = graph->first_edge[hk_key_vertex(graph, taken.site)] + taken.direction / 2;
  return taken.site + hk_key_step(graph, 2 * edge);
}

/* Up to half the keys are also held while they move. */
double hk_net_spreader_bytes(const hk_net_spreader *spreader, double factor) {
  return (factor * (double)spreader->flood.set.count + (double)batch_keys(spreader)) *
         (1.125 * LINE / PLANNED_LOAD + sizeof(uint64_t) / 2.0);
}
