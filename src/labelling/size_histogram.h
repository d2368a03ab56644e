/* How many clusters have each size, in memory that grows with the distinct sizes only. */
#ifndef HK_CENSUS_H
#define HK_CENSUS_H

#include "base/map.h"

enum { HK_SMALL_SIZES = 256 };

/* Zero-initialise it. */
typedef struct {
  uint64_t small[HK_SMALL_SIZES]; /* by size; those of size 0 are ignored */
  hk_map large;
} hk_census;

typedef struct {
  uint64_t size, count;
} hk_size_count;

hk_status hk_census_add_large(hk_census *census, uint64_t size, uint64_t count);

static inline hk_status hk_census_add(hk_census *census, uint64_t size, uint64_t count) {
  if (size >= HK_SMALL_SIZES)
    return hk_census_add_large(census, size, count);
  census->small[size] += count;
  return HK_OK;
}

hk_status hk_census_add_list(hk_census *census, const hk_size_count *list, size_t count);
/* Appends an hk_size_count for each size that occurs, rising. */
hk_status hk_census_list(const hk_census *census, hk_buffer *list);

void hk_census_clear(hk_census *census);
void hk_census_free(hk_census *census);

#endif
