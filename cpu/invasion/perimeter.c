#include "invasion/perimeter.h"

#include "base/arith.h"

void hk_perimeter_reset(hk_perimeter *perimeter, uint64_t accept_cutoff) {
  perimeter->accept_cutoff = accept_cutoff;
  for (int bucket = 0; bucket < HK_PERIMETER_BUCKETS; bucket++)
    perimeter->buckets[bucket].size = 0;
}

void hk_perimeter_free(hk_perimeter *perimeter) {
  for (int bucket = 0; bucket < HK_PERIMETER_BUCKETS; bucket++)
    hk_buffer_release(&perimeter->buckets[bucket], NULL);
}

static int bucket_of(const hk_perimeter *perimeter, uint64_t value) {
  return 63 - __builtin_clzll(2 * (value ^ perimeter->accept_cutoff) + 1);
}

static hk_status push(hk_site_stack *stack, hk_met_site site, hk_budget *budget) {
  HK_TRY(hk_buffer_reserve(stack, stack->size + sizeof site, budget));
  ((hk_met_site *)stack->data)[hk_stack_height(stack)] = site;
  stack->size += sizeof site;
  return HK_OK;
}

hk_status hk_perimeter_add(hk_perimeter *perimeter, hk_met_site site, hk_budget *budget) {
  return push(&perimeter->buckets[bucket_of(perimeter, site.value)], site, budget);
}

bool hk_perimeter_lowest(const hk_perimeter *perimeter, uint32_t *value) {
  const hk_site_stack *bucket = perimeter->buckets, *end = bucket + HK_PERIMETER_BUCKETS;
  while (bucket < end && bucket->size == 0)
    bucket++;
  *value = UINT32_MAX;
  for (size_t i = 0; bucket < end && i < hk_stack_height(bucket); i++)
    *value = HK_MIN(*value, ((const hk_met_site *)bucket->data)[i].value);
  return bucket < end;
}

/* Buckets below that of the new accept cutoff go to the frontier whole, and those above it stay as
 * they are. The sites of its own bucket that are still deferred all move into lower buckets. */
hk_status hk_perimeter_raise(hk_perimeter *perimeter, uint64_t accept_cutoff,
                             hk_site_stack *frontier, hk_budget *budget) {
  const int last = bucket_of(perimeter, accept_cutoff);
  perimeter->accept_cutoff = accept_cutoff;
  for (hk_site_stack *bucket = perimeter->buckets; bucket <= perimeter->buckets + last; bucket++) {
    const hk_met_site *sites = bucket->data;
    for (size_t i = 0, count = hk_stack_height(bucket); i < count; i++)
      HK_TRY(sites[i].value < accept_cutoff ? push(frontier, sites[i], budget)
                                            : hk_perimeter_add(perimeter, sites[i], budget));
    bucket->size = 0;
  }
  return HK_OK;
}
