#include "labelling/size_histogram.h"

#include <stdlib.h>
#include <string.h>

#include "base/arith.h"

hk_status hk_census_add_large(hk_census *census, uint64_t size, uint64_t count) {
  uint64_t *total;
  if (count == 0)
    return HK_OK;
  HK_TRY(hk_map_enter(&census->large, size, &total));
  *total += count;
  return HK_OK;
}

hk_status hk_census_add_list(hk_census *census, const hk_size_count *list, size_t count) {
  for (size_t i = 0; i < count; i++)
    HK_TRY(hk_census_add(census, list[i].size, list[i].count));
  return HK_OK;
}

hk_status hk_census_list(const hk_census *census, hk_buffer *list) {
  const hk_entry *slots = census->large.slots.data;
  HK_TRY(hk_buffer_reserve(
      list, list->size + (HK_SMALL_SIZES + census->large.count) * sizeof(hk_size_count), NULL));
  hk_size_count *const start = (hk_size_count *)((char *)list->data + list->size), *end = start;
  for (uint64_t size = 1; size < HK_SMALL_SIZES; size++)
    if (census->small[size] > 0)
      *end++ = (hk_size_count){size, census->small[size]};
  for (size_t i = 0; i < census->large.slots.size / sizeof *slots; i++)
    if (slots[i].value > 0)
      *end++ = (hk_size_count){slots[i].key, slots[i].value};
  qsort(end - census->large.count, census->large.count, sizeof *end, hk_compare_keys);
  list->size += (size_t)(end - start) * sizeof *end;
  return HK_OK;
}

void hk_census_clear(hk_census *census) {
  memset(census->small, 0, sizeof census->small);
  hk_map_clear(&census->large);
}

void hk_census_free(hk_census *census) {
  hk_map_free(&census->large);
}
