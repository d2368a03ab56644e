#include "growth/reference.h"

#include "growth/heap.h"

typedef struct {
  int dim;
  hk_model model;
  hk_draw draw;
  hk_budget budget;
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

static hk_status test(reference_cluster *self, hk_candidate met, uint64_t seed) {
  const hk_draw draw = {seed, self->draw.subsequence, self->draw.cutoff};
  self->tested++;
  return hk_heap_push(&self->perimeter, met, hk_field_value(&draw, met.site), &self->budget);
}

static hk_status meet_site(reference_cluster *self, uint64_t site) {
  bool is_new;
  HK_TRY(see(self, site, &is_new));
  return is_new ? test(self, (hk_candidate){site, 0}, self->draw.seed) : HK_OK;
}

/* A bond to a site reached before was tested from there. */
static hk_status meet_bonds(reference_cluster *self, uint64_t site) {
  const hk_offset *offsets = self->offsets.data;
  const uint32_t half = (uint32_t)(self->offsets.size / sizeof *offsets / 2);
  bool is_new;
  HK_TRY(see(self, site, &is_new));
  for (uint32_t i = 0; is_new && i < 2 * half; i++) {
    const uint64_t other = hk_growth_step(self->dim, site, &offsets[i]);
    const uint32_t back = i < half, number = back ? half - 1 - i : i - half;
    if (*slot_of(&self->seen, other + 1) == 0)
      HK_TRY(test(self, (hk_candidate){back ? other : site, 2 * number + back},
                  HK_BOND_SEED(self->draw.seed, number)));
  }
  return HK_OK;
}

static hk_status take(reference_cluster *self, hk_candidate taken) {
  const hk_offset *offsets = self->offsets.data;
  const size_t z = self->offsets.size / sizeof *offsets;
  if (self->model == HK_BOND)
    return meet_bonds(
        self, taken.direction % 2
                  ? taken.site
                  : hk_growth_step(self->dim, taken.site, &offsets[z / 2 + taken.direction / 2]));
  for (size_t i = 0; i < z; i++)
    HK_TRY(meet_site(self, hk_growth_step(self->dim, taken.site, &offsets[i])));
  return HK_OK;
}

static hk_status grow(reference_cluster *self, int last, hk_stop *stop, uint64_t *tested) {
  HK_TRY((self->model == HK_BOND ? meet_bonds : meet_site)(self, hk_growth_start(self->dim)));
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

hk_status hk_grow_by_reference(hk_lattice_type type, hk_draw draw, int last, uint64_t memory,
                               hk_stop *stop, uint64_t *tested) {
  reference_cluster self = {
      .dim = type.dim, .model = type.model, .draw = draw, .budget = {memory, 0}};
  hk_status status = hk_neighbourhood_offsets(&type, &self.offsets);
  if (status == HK_OK)
    status = grow(&self, last, stop, tested);
  hk_buffer_release(&self.offsets, NULL);
  hk_buffer_release(&self.seen, NULL);
  hk_buffer_release(&self.perimeter, NULL);
  return status;
}
