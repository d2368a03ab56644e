#include "growth/reference.h"

#include "growth/heap.h"
#include "lattice/nets/keys.h"
#include "lattice/nets/net.h"

typedef struct {
  int dim;
  hk_model model;
  hk_draw draw;
  uint32_t value_mask;
  hk_budget budget;
  hk_net *net; /* NULL, or in place of the offsets */
  hk_buffer offsets;
  hk_buffer seen; /* a hash table of uint64_t: a site plus one, or 0 */
  uint64_t seen_count, tested;
  hk_heap perimeter;
} reference_cluster;

/* Where `entry` is, or belongs. */
static uint64_t *slot_of(const hk_buffer *table, uint64_t entry) {
  uint64_t *slots = table->data, state = entry;
  const size_t last = table->size / sizeof entry - 1;
  size_t at = hk_split_mix(&state) & last;
  while (slots[at] != 0 && slots[at] != entry)
    at = (at + 1) & last;
  return slots + at;
}

static hk_status double_table(reference_cluster *self) {
  const size_t bytes = HK_MAX(2 * self->seen.size, 1024);
  const uint64_t *old = self->seen.data;
  hk_buffer table = {.size = bytes};
  HK_TRY(hk_buffer_zero(&table, bytes, &self->budget));
  for (size_t i = 0; i < self->seen.size / sizeof *old; i++)
    *slot_of(&table, old[i]) = old[i];
  hk_buffer_release(&self->seen, &self->budget);
  self->seen = table;
  return HK_OK;
}

static hk_status see(reference_cluster *self, uint64_t site, bool *is_new) {
  if (self->seen_count >= self->seen.size / sizeof site / 4 * 3)
    HK_TRY(double_table(self));
  uint64_t *slot = slot_of(&self->seen, site + 1);
  *is_new = *slot == 0;
  *slot = site + 1;
  self->seen_count += *is_new;
  return HK_OK;
}

/* One of the links of a site. */
typedef struct {
  uint64_t neighbour;
  uint32_t number; /* of its bond */
  bool is_backward;
} site_link;

static uint32_t degree_of(const reference_cluster *self, uint64_t site) {
  if (!self->net)
    return (uint32_t)(self->offsets.size / sizeof(hk_offset));
  const uint32_t *first = self->net->graph.first_arc + hk_key_vertex(&self->net->graph, site);
  return first[1] - first[0];
}

static site_link link_of(const reference_cluster *self, uint64_t site, uint32_t index) {
  if (self->net) {
    const hk_graph *graph = &self->net->graph;
    const hk_arc arc = graph->arcs[graph->first_arc[hk_key_vertex(graph, site)] + index];
    return (site_link){site + hk_key_step(graph, arc), hk_bond_number(graph, arc / 2), arc % 2};
  }
  const uint32_t half = degree_of(self, site) / 2;
  return (site_link){hk_growth_step(self->dim, site, (const hk_offset *)self->offsets.data + index),
                     index < half ? half - 1 - index : index - half, index < half};
}

static hk_status test(reference_cluster *self, hk_candidate met, uint64_t seed) {
  const hk_draw draw = {seed, self->draw.subsequence, self->draw.cutoff};
  self->tested++;
  const uint32_t value = (self->net ? hk_key_value : hk_field_value)(&draw, met.site);
  return hk_heap_push(&self->perimeter, met, value & self->value_mask, &self->budget);
}

static hk_status meet_site(reference_cluster *self, uint64_t site) {
  bool is_new;
  HK_TRY(see(self, site, &is_new));
  return is_new ? test(self, (hk_candidate){site, 0}, self->draw.seed) : HK_OK;
}

/* A bond to a site reached before was tested from there. */
static hk_status meet_bonds(reference_cluster *self, uint64_t site) {
  bool is_new;
  HK_TRY(see(self, site, &is_new));
  for (uint32_t i = 0; is_new && i < degree_of(self, site); i++) {
    const site_link own = link_of(self, site, i);
    const hk_candidate bond = {own.is_backward ? own.neighbour : site,
                               2 * own.number + own.is_backward};
    if (*slot_of(&self->seen, own.neighbour + 1) == 0)
      HK_TRY(test(self, bond, HK_BOND_SEED(self->draw.seed, own.number)));
  }
  return HK_OK;
}

static hk_status take(reference_cluster *self, hk_candidate taken) {
  if (self->model == HK_BOND && taken.direction % 2)
    return meet_bonds(self, taken.site);
  for (uint32_t i = 0; i < degree_of(self, taken.site); i++) {
    const site_link own = link_of(self, taken.site, i);
    if (self->model == HK_SITE)
      HK_TRY(meet_site(self, own.neighbour));
    else if (!own.is_backward && own.number == taken.direction / 2)
      return meet_bonds(self, own.neighbour);
  }
  return HK_OK;
}

static hk_status grow(reference_cluster *self, int last, hk_stop *stop, uint64_t *tested) {
  const uint64_t start =
      self->net ? hk_start_key(&self->net->graph, &self->draw) : hk_growth_start(self->dim);
  HK_TRY((self->model == HK_BOND ? meet_bonds : meet_site)(self, start));
  uint64_t taken = 0;
  for (int log2_mass = 0; log2_mass <= last; log2_mass++) {
    for (; taken < hk_mass_at(log2_mass); taken++) {
      HK_TRY(hk_stop_check(stop));
      HK_TRY(self->perimeter.size > 0 ? take(self, hk_heap_pop(&self->perimeter))
                                      : hk_nowhere_to_grow(taken));
    }
    tested[log2_mass] = self->tested;
  }
  return HK_OK;
}

hk_status hk_grow_by_reference(const hk_reference_request *request, uint64_t *tested) {
  const hk_lattice_type *type = &request->type;
  reference_cluster self = {type->dim, type->model, request->draw,
                            UINT32_MAX << request->dropped_bits, .budget = {request->memory, 0}};
  hk_status status = hk_needs_graph(type) ? hk_net_find(type, &self.net)
                                          : hk_neighbourhood_offsets(type, &self.offsets);
  if (status == HK_OK)
    status = grow(&self, request->last, request->stop, tested);
  hk_net_free(self.net);
  hk_buffer_release(&self.offsets, NULL);
  hk_buffer_release(&self.seen, NULL);
  hk_buffer_release(&self.perimeter, NULL);
  return status;
}
