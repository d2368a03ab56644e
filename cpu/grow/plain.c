#include "grow/plain.h"

#include "grow/heap.h"

typedef struct {
  int dim;
  hk_draw draw;
  hk_budget budget;
  hk_buffer offsets;
  hk_buffer seen; /* a hash table of uint64_t: a site plus one, or 0 */
  uint64_t tested;
  hk_heap shore;
} plain_cluster;

/* Where `entry` is, or belongs. */
static uint64_t *slot_of(const hk_buffer *table, uint64_t entry) {
  uint64_t *slots = table->data, state = entry;
  const size_t last = table->size / sizeof entry - 1;
  size_t at = hk_split_mix(&state) & last;
  while (slots[at] != 0 && slots[at] != entry)
    at = (at + 1) & last;
  return slots + at;
}

static hk_status double_table(plain_cluster *self) {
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

static hk_status test(plain_cluster *self, uint64_t site) {
  if (self->tested >= self->seen.size / sizeof site / 4 * 3)
    HK_TRY(double_table(self));
  uint64_t *slot = slot_of(&self->seen, site + 1);
  if (*slot != 0)
    return HK_OK;
  *slot = site + 1;
  self->tested++;
  return hk_heap_push(&self->shore, site, hk_field_value(&self->draw, site), &self->budget);
}

static hk_status grow(plain_cluster *self, int last, hk_stop *stop, uint64_t *tested) {
  const hk_offset *offsets = self->offsets.data;
  HK_TRY(test(self, hk_growth_start(self->dim)));
  uint64_t taken = 0;
  for (int stage = 0; stage <= last; stage++) {
    for (; taken < hk_mass_at(stage); taken++) {
      HK_TRY(hk_stop_check(stop));
      const uint64_t site = hk_heap_pop(&self->shore);
      for (size_t i = 0; i < self->offsets.size / sizeof *offsets; i++)
        HK_TRY(test(self, hk_growth_step(self->dim, site, &offsets[i])));
    }
    tested[stage] = self->tested;
  }
  return HK_OK;
}

hk_status hk_grow_plainly(hk_family family, hk_draw draw, int last, uint64_t memory, hk_stop *stop,
                          uint64_t *tested) {
  plain_cluster self = {.dim = family.dim, .draw = draw, .budget = {memory, 0}};
  hk_status status = hk_neighbourhood_offsets(family.neighbourhood, family.dim, &self.offsets);
  if (status == HK_OK)
    status = grow(&self, last, stop, tested);
  hk_buffer_release(&self.offsets, NULL);
  hk_buffer_release(&self.seen, NULL);
  hk_buffer_release(&self.shore, NULL);
  return status;
}
