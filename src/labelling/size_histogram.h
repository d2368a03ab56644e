/* The cluster size distribution: how many clusters have each size. Its memory grows only with the
 * number of distinct sizes. */
#ifndef HK_LABELLING_SIZE_HISTOGRAM_H
#define HK_LABELLING_SIZE_HISTOGRAM_H

#include "base/map.h"

enum { HK_SMALL_SIZES = 256 };

/* Zero-initialise it. */
typedef struct {
  uint64_t small[HK_SMALL_SIZES]; /* by size; those of size 0 are ignored */
  hk_map large;
} hk_histogram;

typedef struct {
  uint64_t size, count;
} hk_size_count;

/* Adds clusters of HK_SMALL_SIZES sites or more. It is the slow path of hk_histogram_add. */
hk_status hk_histogram_add_large(hk_histogram *histogram, uint64_t size, uint64_t count);

/* Adds `count` clusters of one size. */
static inline hk_status hk_histogram_add(hk_histogram *histogram, uint64_t size, uint64_t count) {
  if (size >= HK_SMALL_SIZES)
    return hk_histogram_add_large(histogram, size, count);
  histogram->small[size] += count;
  return HK_OK;
}

/* Adds the clusters of `count` pairs of a size and a count. */
hk_status hk_histogram_add_list(hk_histogram *histogram, const hk_size_count *list, size_t count);
/* Appends to `list` an hk_size_count for each size that occurs, by rising size. */
hk_status hk_histogram_list(const hk_histogram *histogram, hk_buffer *list);

/* Returns the size of the second largest cluster, or 0, given that of the largest. */
uint64_t hk_second_largest(const hk_histogram *histogram, uint64_t largest);

/* Forgets all clusters, and keeps the memory. */
void hk_histogram_clear(hk_histogram *histogram);
/* Frees the memory. */
void hk_histogram_free(hk_histogram *histogram);

#endif
