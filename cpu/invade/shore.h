/* Sites next to the flood but above its level: a heap with the lowest on top. */
#ifndef HK_SHORE_H
#define HK_SHORE_H

#include "base/buffer.h"

typedef struct {
  uint64_t point;
  uint32_t value, way;
} hk_shore_site;

typedef struct {
  hk_buffer sites;
  size_t count;
} hk_shore;

static inline hk_shore_site hk_shore_lowest(const hk_shore *shore) {
  return *(const hk_shore_site *)shore->sites.data;
}

static inline void hk_shore_lift(hk_shore_site *heap, size_t hole, hk_shore_site site) {
  for (; hole > 0 && heap[(hole - 1) / 2].value > site.value; hole = (hole - 1) / 2)
    heap[hole] = heap[(hole - 1) / 2];
  heap[hole] = site;
}

/* The caller has made room. */
static inline void hk_shore_add(hk_shore *shore, hk_shore_site site) {
  hk_shore_lift(shore->sites.data, shore->count++, site);
}

/* Sinks the hole to the bottom without comparing against the last site, which belongs near there.
 */
static inline void hk_shore_drop_lowest(hk_shore *shore) {
  hk_shore_site *heap = shore->sites.data;
  const size_t count = --shore->count;
  size_t hole = 0;
  for (size_t child = 1; child < count; hole = child, child = 2 * hole + 1) {
    child += heap[child + 1].value < heap[child].value && child + 1 < count;
    heap[hole] = heap[child];
  }
  hk_shore_lift(heap, hole, heap[count]);
}

#endif
