/* Sites or bonds by their value, and among equal values by their site and way: a binary heap. */
#ifndef HK_HEAP_H
#define HK_HEAP_H

#include <stdbool.h>

#include "base/arith.h"
#include "base/buffer.h"

/* Of hk_u128, each a value above a site above a way. Zero-initialise it. */
typedef hk_buffer hk_heap;

/* A bond's *way* is twice its number, plus one if it was met from its far end. A site's is 0. */
typedef struct {
  uint64_t site;
  uint32_t way;
} hk_candidate;

static inline hk_status hk_heap_push(hk_heap *heap, hk_candidate added, uint32_t value,
                                     hk_budget *budget) {
  const hk_u128 key = ((hk_u128)value << 64 | added.site) << 32 | added.way;
  HK_TRY(hk_buffer_reserve(heap, heap->size + sizeof key, budget));
  hk_u128 *keys = heap->data;
  size_t at = heap->size / sizeof key;
  for (; at > 0 && key < keys[(at - 1) / 2]; at = (at - 1) / 2)
    keys[at] = keys[(at - 1) / 2];
  keys[at] = key;
  heap->size += sizeof key;
  return HK_OK;
}

static inline bool hk_heap_has_below(const hk_heap *heap, uint64_t cut) {
  return heap->size > 0 && *(const hk_u128 *)heap->data >> 96 < cut;
}

/* Returns the first of a heap that has one. */
static inline hk_candidate hk_heap_pop(hk_heap *heap) {
  hk_u128 *keys = heap->data;
  heap->size -= sizeof *keys;
  const size_t count = heap->size / sizeof *keys;
  const hk_u128 first = keys[0], last = keys[count];
  size_t at = 0;
  for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
    child += keys[child + 1] < keys[child];
    if (last <= keys[child])
      break;
    keys[at] = keys[child];
  }
  keys[at] = last;
  return (hk_candidate){(uint64_t)(first >> 32), (uint32_t)first};
}

#endif
