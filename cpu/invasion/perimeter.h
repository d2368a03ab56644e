/* The perimeter of an invasion: the sites next to the flood whose values are not below its accept
 * cutoff. That cutoff only rises, so they wait in a radix heap, by the highest bit in which their
 * value differs from it. */
#ifndef HK_INVASION_PERIMETER_H
#define HK_INVASION_PERIMETER_H

#include <stdbool.h>

#include "base/buffer.h"

typedef struct {
  uint64_t point;
  uint32_t value, direction;
} hk_met_site;

/* A buffer of hk_met_site, with the newest at the end. */
typedef hk_buffer hk_site_stack;

/* Returns the number of sites on a stack. */
static inline size_t hk_stack_height(const hk_site_stack *stack) {
  return stack->size / sizeof(hk_met_site);
}

enum { HK_PERIMETER_BUCKETS = 34 };

typedef struct {
  uint64_t accept_cutoff; /* sites below it are flooded */
  hk_site_stack buckets[HK_PERIMETER_BUCKETS];
} hk_perimeter;

/* Empties the perimeter, and sets its accept cutoff. */
void hk_perimeter_reset(hk_perimeter *perimeter, uint64_t accept_cutoff);
/* Frees the buckets. */
void hk_perimeter_free(hk_perimeter *perimeter);

/* Adds a site whose value is not below the accept cutoff. */
hk_status hk_perimeter_add(hk_perimeter *perimeter, hk_met_site site, hk_budget *budget);
/* Finds the lowest value on the perimeter. Returns false if the perimeter is empty. */
bool hk_perimeter_lowest(const hk_perimeter *perimeter, uint32_t *value);
/* Raises the accept cutoff, and moves the sites that are now below it to `frontier`. */
hk_status hk_perimeter_raise(hk_perimeter *perimeter, uint64_t accept_cutoff,
                             hk_site_stack *frontier, hk_budget *budget);

#endif
