/* An array that spills to disk. It is a plain block of memory while its budget allows, and then a
 * scratch file behind a direct-mapped cache of pages. If the file cannot be written, the array
 * returns to memory with a warning. */
#ifndef HK_BASE_PAGED_H
#define HK_BASE_PAGED_H

#include <stdbool.h>

#include "base/buffer.h"

/* Zero-initialise it, and set `budget` before its first use. */
typedef struct {
  hk_budget *budget; /* NULL keeps it in memory */
  uint64_t count;
  size_t item_bytes;
  hk_buffer memory;            /* the items, unless they have spilled */
  struct hk_page_cache *cache; /* NULL, unless they have spilled */
  uint64_t charged;            /* to the budget */
  bool must_stay_in_memory;
} hk_paged;

/* Sets the number of items. Those that are added have no defined value. */
hk_status hk_paged_resize(hk_paged *array, uint64_t count, size_t item_bytes);
/* Replaces the contents by `count` items of zeros. */
hk_status hk_paged_zero(hk_paged *array, uint64_t count, size_t item_bytes);
/* Empties the array, which can then be used again. */
void hk_paged_free(hk_paged *array);

/* For hk_paged_at and hk_paged_get. */
void *hk_paged_fetch(hk_paged *array, uint64_t index, bool will_change);

/* Returns an item that may be changed. The pointer is valid until the next call on the array. */
static inline void *hk_paged_at(hk_paged *array, uint64_t index) {
  return array->cache ? hk_paged_fetch(array, index, true)
                      : (char *)array->memory.data + index * array->item_bytes;
}

/* Returns an item for reading. The pointer is valid until the next call on the array. */
static inline const void *hk_paged_get(const hk_paged *array, uint64_t index) {
  return array->cache ? hk_paged_fetch((hk_paged *)array, index, false)
                      : (const char *)array->memory.data + index * array->item_bytes;
}

/* Returns all items as one block, valid until the array is resized; or NULL if they have spilled.
 */
static inline void *hk_paged_block(const hk_paged *array) {
  return array->cache ? NULL : array->memory.data;
}

/* Fails if the scratch file has lost items, which then read as zeros. */
hk_status hk_paged_check(const hk_paged *array);

#endif
