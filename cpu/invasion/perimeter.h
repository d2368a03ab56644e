/* Sites next to the flood but not below its level. The level only rises, so they wait in a radix
 * heap: by the highest bit in which their value differs from it. */
#ifndef HK_SHORE_H
#define HK_SHORE_H

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
  uint64_t point;
  uint32_t value, way;
} hk_met_site;

/* Of hk_met_site, with the newest at the end. */
typedef hk_buffer hk_site_stack;

static inline size_t hk_stack_height(const hk_site_stack *stack) {
  return stack->size / sizeof(hk_met_site);
}

enum { HK_SHORE_BUCKETS = 34 };

typedef struct {
  uint64_t level; /* sites below it are flooded */
  hk_site_stack buckets[HK_SHORE_BUCKETS];
} hk_shore;

void hk_shore_reset(hk_shore *shore, uint64_t level);
void hk_shore_free(hk_shore *shore);

hk_status hk_shore_add(hk_shore *shore, hk_met_site site, hk_budget *budget);
/* False if the shore is empty. */
bool hk_shore_lowest(const hk_shore *shore, uint32_t *value);
/* Moves the sites below the new, higher level to `wet`. */
hk_status hk_shore_raise(hk_shore *shore, uint64_t level, hk_site_stack *wet, hk_budget *budget);

#endif
