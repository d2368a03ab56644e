/* The perimeter of a growing cluster, as a binary heap of sites or bonds. They are ordered by
 * their value, and among equal values by their site and direction. */
#ifndef HK_GROWTH_HEAP_H
#define HK_GROWTH_HEAP_H

#include <stdbool.h>

#include "base/arith.h"
#include "base/buffer.h"

/* A buffer of hk_u128, each a value above a site above a direction. Zero-initialise it. */
typedef hk_buffer hk_heap;

/* A site or a bond of the perimeter. A bond's *direction* is twice its number, plus one if it was
 * met from its far end. A site's is 0. */
typedef struct {
  uint64_t site;
  uint32_t direction;
} hk_candidate;

/* Adds a candidate with its value in the field. */
static inline hk_status hk_heap_push(hk_heap *heap, hk_candidate added, uint32_t value,
                                     hk_budget *budget) {
  const hk_u128 key = ((hk_u128)value << 64 | added.site) << 32 | added.direction;
  HK_TRY(hk_buffer_reserve(heap, heap->size + sizeof key, budget));
  hk_u128 *keys = heap->data;
  size_t at = heap->size / sizeof key;
  for (; at > 0 && key < keys[(at - 1) / 2]; at = (at - 1) / 2)
    keys[at] = keys[(at - 1) / 2];
  keys[at] = key;
  heap->size += sizeof key;
  return HK_OK;
}

/* Returns whether the heap's lowest value is below `cutoff`. */
static inline bool hk_heap_has_below(const hk_heap *heap, uint64_t cutoff) {
  return heap->size > 0 && *(const hk_u128 *)heap->data >> 96 < cutoff;
}

/* Removes and returns the first candidate of a heap that is not empty. */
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
