#include "analysis/sums.h"

#include <stdlib.h>
#include <string.h>

void hk_sums_add_cluster(hk_stage_sums *sums, int last, const uint64_t *tested) {
  int64_t gains[HK_STAGES];
  for (int stage = 0; stage <= last; stage++) {
    gains[stage] = (int64_t)tested[stage] - (stage > 0 ? 2 * (int64_t)tested[stage - 1] : 0);
    sums[stage].tested += tested[stage];
    for (int lag = 0; lag <= stage; lag++)
      sums[stage].products[lag] += (hk_i128)gains[stage] * gains[stage - lag];
  }
}

int hk_growth_compare(const hk_growth *a, const hk_growth *b) {
  int order = hk_family_compare(&a->family, &b->family);
  if (order == 0)
    order = HK_COMPARE(a->seed, b->seed);
  return order ? order : HK_COMPARE(a->first, b->first);
}

static bool meets(const hk_growth *before, const hk_growth *after) {
  hk_growth next = *before;
  next.first += next.samples;
  return before->last == after->last && hk_growth_compare(&next, after) == 0;
}

/* Sums from a file may be absurd, and then wrap round. */
static hk_i128 sum_of(hk_i128 a, hk_i128 b) {
  return (hk_i128)((hk_u128)a + (hk_u128)b);
}

static void absorb(hk_growth *range, const hk_growth *other) {
  range->first = HK_MIN(range->first, other->first);
  range->samples += other->samples;
  for (int stage = 0; stage <= range->last; stage++) {
    hk_stage_sums *sums = &range->stages[stage];
    sums->tested = sum_of(sums->tested, other->stages[stage].tested);
    for (int lag = 0; lag <= stage; lag++)
      sums->products[lag] = sum_of(sums->products[lag], other->stages[stage].products[lag]);
  }
}

static hk_status insert(hk_growths *growths, size_t at, const hk_growth *range) {
  const size_t bytes = ((size_t)range->last + 1) * sizeof(hk_stage_sums);
  HK_TRY(hk_buffer_reserve(&growths->storage, (growths->count + 1) * sizeof *range, NULL));
  growths->ranges = growths->storage.data;
  hk_stage_sums *stages = malloc(bytes);
  if (!stages)
    return hk_out_of_memory();
  memmove(growths->ranges + at + 1, growths->ranges + at, (growths->count++ - at) * sizeof *range);
  growths->ranges[at] = *range;
  growths->ranges[at].stages = memcpy(stages, range->stages, bytes);
  return HK_OK;
}

hk_status hk_growths_add(hk_growths *growths, const hk_growth *range) {
  size_t at = growths->count;
  while (at > 0 && hk_growth_compare(range, &growths->ranges[at - 1]) < 0)
    at--;
  if (at > 0 && meets(&growths->ranges[at - 1], range))
    absorb(&growths->ranges[--at], range);
  else
    HK_TRY(insert(growths, at, range));
  hk_growth *own = growths->ranges + at, *next = own + 1;
  if (at + 1 < growths->count && meets(own, next)) {
    absorb(own, next);
    free(next->stages);
    memmove(next, next + 1, (--growths->count - at - 1) * sizeof *next);
  }
  return HK_OK;
}

void hk_growths_clear(hk_growths *growths) {
  for (size_t i = 0; i < growths->count; i++)
    free(growths->ranges[i].stages);
  hk_buffer_release(&growths->storage, NULL);
  *growths = (hk_growths){0};
}
