#include "base/paged.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/format.h"
#include "base/log.h"
#include "base/scratch.h"

enum { PAGE_BYTES = 1 << 12, SMALLEST_CACHE = 1 << 17, LARGEST_CACHE = 1 << 28 };

typedef struct {
  uint64_t page; /* counted from 1; 0 for an empty slot */
  bool changed;
} slot;

/* The file holds the items in order. A page is a power of two of them, and so is the number of
 * slots. */
struct hk_page_cache {
  int descriptor;
  int page_shift;
  size_t page_bytes, slot_count;
  char *pages;
  hk_status failure;
  char reason[256];
  slot slots[];
};
typedef struct hk_page_cache page_cache;

static void charge(hk_paged *array, uint64_t bytes) {
  if (array->budget)
    array->budget->used += bytes - array->charged;
  array->charged = bytes;
}

static void free_cache(page_cache *cache) {
  if (!cache)
    return;
  if (cache->descriptor >= 0)
    close(cache->descriptor);
  free(cache->pages);
  free(cache);
}

static int floor_log2(uint64_t value) {
  return 63 - __builtin_clzll(value | 1);
}

/* The cache takes up to half of the budget, so that another array finds room too. */
static hk_status make_cache(const hk_paged *array, page_cache **made) {
  const hk_budget *budget = array->budget;
  const uint64_t left = budget->limit - HK_MIN(budget->limit, budget->used - array->charged);
  const uint64_t bytes =
      HK_MAX(HK_MIN(HK_MIN(left, budget->limit / 2), LARGEST_CACHE), SMALLEST_CACHE);
  const int page_shift = floor_log2(PAGE_BYTES / array->item_bytes);
  const size_t page_bytes = array->item_bytes << page_shift;
  const size_t slot_count = (size_t)1 << floor_log2(bytes / page_bytes);
  page_cache *cache = *made = calloc(1, sizeof *cache + slot_count * sizeof(slot));
  if (!cache)
    return hk_out_of_memory();
  *cache = (page_cache){-1, page_shift, page_bytes, slot_count,
                        .pages = malloc(slot_count * page_bytes)};
  return cache->pages ? hk_scratch_open(&cache->descriptor) : hk_out_of_memory();
}

static void stay_in_memory(hk_paged *array) {
  hk_warn("going beyond --memory: %s", hk_last_error());
  array->must_stay_in_memory = true;
}

static void spill(hk_paged *array) {
  page_cache *cache;
  if (make_cache(array, &cache) != HK_OK ||
      hk_scratch_write(cache->descriptor, 0, array->memory.data, array->memory.size) != HK_OK) {
    free_cache(cache);
    stay_in_memory(array);
    return;
  }
  hk_buffer_release(&array->memory, NULL);
  array->cache = cache;
  charge(array, cache->slot_count * cache->page_bytes);
}

static hk_status return_to_memory(hk_paged *array) {
  page_cache *cache = array->cache;
  const size_t bytes = array->count * array->item_bytes;
  stay_in_memory(array);
  HK_TRY(hk_buffer_reserve(&array->memory, bytes, NULL));
  HK_TRY(hk_scratch_read(cache->descriptor, 0, array->memory.data, bytes));
  for (size_t i = 0; i < cache->slot_count; i++) {
    const uint64_t start = (cache->slots[i].page - 1) * cache->page_bytes;
    if (cache->slots[i].changed && start < bytes)
      memcpy((char *)array->memory.data + start, cache->pages + i * cache->page_bytes,
             HK_MIN(cache->page_bytes, bytes - start));
  }
  array->memory.size = bytes;
  array->cache = NULL;
  charge(array, bytes);
  free_cache(cache);
  return HK_OK;
}

/* Writes back what the slot holds, and reads `page` into it; or returns the array to memory. */
static hk_status replace_page(hk_paged *array, size_t place, uint64_t page) {
  page_cache *cache = array->cache;
  const size_t bytes = cache->page_bytes;
  slot *own = &cache->slots[place];
  char *data = cache->pages + place * bytes;
  if (own->changed &&
      hk_scratch_write(cache->descriptor, (own->page - 1) * bytes, data, bytes) != HK_OK)
    return return_to_memory(array);
  *own = (slot){page + 1, false};
  return hk_scratch_read(cache->descriptor, page * bytes, data, bytes);
}

void *hk_paged_fetch(hk_paged *array, uint64_t index, bool will_change) {
  page_cache *cache = array->cache;
  const uint64_t page = index >> cache->page_shift;
  const size_t place = page & (cache->slot_count - 1);
  char *data = cache->pages + place * cache->page_bytes;
  if (cache->slots[place].page != page + 1) {
    const hk_status status = cache->failure ? cache->failure : replace_page(array, place, page);
    if (!array->cache)
      return (char *)array->memory.data + index * array->item_bytes;
    if (status != HK_OK && !cache->failure)
      snprintf(cache->reason, sizeof cache->reason, "%.255s", hk_last_error());
    if (status != HK_OK)
      memset(data, 0, cache->page_bytes);
    cache->failure = status;
  }
  cache->slots[place].changed |= will_change;
  return data + (index - (page << cache->page_shift)) * array->item_bytes;
}

hk_status hk_paged_check(const hk_paged *array) {
  const page_cache *cache = array->cache;
  return cache && cache->failure ? hk_fail(cache->failure, "%s", cache->reason) : HK_OK;
}

hk_status hk_paged_resize(hk_paged *array, uint64_t count, size_t item_bytes) {
  const hk_budget *budget = array->budget;
  const uint64_t bytes = count * item_bytes;
  array->item_bytes = item_bytes;
  if (budget && !array->cache && !array->must_stay_in_memory && bytes > SMALLEST_CACHE &&
      budget->used - array->charged + bytes > budget->limit)
    spill(array);
  if (!array->cache) {
    HK_TRY(hk_buffer_reserve_ahead(&array->memory, bytes));
    array->memory.size = bytes;
    charge(array, bytes);
  }
  array->count = count;
  return hk_paged_check(array);
}

hk_status hk_paged_zero(hk_paged *array, uint64_t count, size_t item_bytes) {
  hk_paged_free(array);
  HK_TRY(hk_paged_resize(array, count, item_bytes));
  if (!array->cache)
    memset(array->memory.data, 0, array->memory.size);
  return HK_OK;
}

void hk_paged_free(hk_paged *array) {
  charge(array, 0);
  free_cache(array->cache);
  hk_buffer_release(&array->memory, NULL);
  *array = (hk_paged){.budget = array->budget};
}
