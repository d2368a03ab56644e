#include "invasion/perimeter.h"

#include "base/arith.h"

void hk_shore_reset(hk_shore *shore, uint64_t level) {
  shore->level = level;
  for (int bucket = 0; bucket < HK_SHORE_BUCKETS; bucket++)
    shore->buckets[bucket].size = 0;
}

void hk_shore_free(hk_shore *shore) {
  for (int bucket = 0; bucket < HK_SHORE_BUCKETS; bucket++)
    hk_buffer_release(&shore->buckets[bucket], NULL);
}

static int bucket_of(const hk_shore *shore, uint64_t value) {
  return 63 - __builtin_clzll(2 * (value ^ shore->level) + 1);
}

static hk_status push(hk_site_stack *stack, hk_met_site site, hk_budget *budget) {
  HK_TRY(hk_buffer_reserve(stack, stack->size + sizeof site, budget));
  ((hk_met_site *)stack->data)[hk_stack_height(stack)] = site;
  stack->size += sizeof site;
  return HK_OK;
}

hk_status hk_shore_add(hk_shore *shore, hk_met_site site, hk_budget *budget) {
  return push(&shore->buckets[bucket_of(shore, site.value)], site, budget);
}

bool hk_shore_lowest(const hk_shore *shore, uint32_t *value) {
  const hk_site_stack *bucket = shore->buckets, *end = bucket + HK_SHORE_BUCKETS;
  while (bucket < end && bucket->size == 0)
    bucket++;
  *value = UINT32_MAX;
  for (size_t i = 0; bucket < end && i < hk_stack_height(bucket); i++)
    *value = HK_MIN(*value, ((const hk_met_site *)bucket->data)[i].value);
  return bucket < end;
}

/* Buckets below the new level's own are flooded whole, and those above it stay as they are. Sites
 * of its own that stay dry all fall into lower ones. */
hk_status hk_shore_raise(hk_shore *shore, uint64_t level, hk_site_stack *wet, hk_budget *budget) {
  const int last = bucket_of(shore, level);
  shore->level = level;
  for (hk_site_stack *bucket = shore->buckets; bucket <= shore->buckets + last; bucket++) {
    const hk_met_site *sites = bucket->data;
    for (size_t i = 0, count = hk_stack_height(bucket); i < count; i++)
      HK_TRY(sites[i].value < level ? push(wet, sites[i], budget)
                                    : hk_shore_add(shore, sites[i], budget));
    bucket->size = 0;
  }
  return HK_OK;
}
