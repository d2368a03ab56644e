#include "labelling/size_histogram.h"

#include <stdlib.h>
#include <string.h>

#include "base/arith.h"

hk_status hk_histogram_add_large(hk_histogram *histogram, uint64_t size, uint64_t count) {
  uint64_t *total;
  if (count == 0)
    return HK_OK;
  HK_TRY(hk_map_enter(&histogram->large, size, &total));
  *total += count;
  return HK_OK;
}

hk_status hk_histogram_add_list(hk_histogram *histogram, const hk_size_count *list, size_t count) {
  for (size_t i = 0; i < count; i++)
    HK_TRY(hk_histogram_add(histogram, list[i].size, list[i].count));
  return HK_OK;
}

hk_status hk_histogram_list(const hk_histogram *histogram, hk_buffer *list) {
  const hk_entry *slots = histogram->large.slots.data;
  HK_TRY(hk_buffer_reserve(
      list, list->size + (HK_SMALL_SIZES + histogram->large.count) * sizeof(hk_size_count), NULL));
  hk_size_count *const start = (hk_size_count *)((char *)list->data + list->size), *end = start;
  for (uint64_t size = 1; size < HK_SMALL_SIZES; size++)
    if (histogram->small[size] > 0)
      *end++ = (hk_size_count){size, histogram->small[size]};
  for (size_t i = 0; i < histogram->large.slots.size / sizeof *slots; i++)
    if (slots[i].value > 0)
      *end++ = (hk_size_count){slots[i].key, slots[i].value};
  qsort(end - histogram->large.count, histogram->large.count, sizeof *end, hk_compare_keys);
  list->size += (size_t)(end - start) * sizeof *end;
  return HK_OK;
}

uint64_t hk_second_largest(const hk_histogram *histogram, uint64_t largest) {
  const hk_entry *entries = histogram->large.slots.data;
  uint64_t second = 0;
  for (size_t i = 0; i < histogram->large.slots.size / sizeof *entries; i++)
    if (entries[i].value > (entries[i].key == largest))
      second = HK_MAX(second, entries[i].key);
  for (uint64_t size = HK_SMALL_SIZES - 1; size > second; size--)
    if (histogram->small[size] > (size == largest))
      return size;
  return second;
}

void hk_histogram_clear(hk_histogram *histogram) {
  memset(histogram->small, 0, sizeof histogram->small);
  hk_map_clear(&histogram->large);
}

void hk_histogram_free(hk_histogram *histogram) {
  hk_map_free(&histogram->large);
}
