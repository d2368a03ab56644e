/* Sums over grown clusters, as a growth file holds them. */
#ifndef HK_SUMS_H
#define HK_SUMS_H

#include "lattice/growth.h"

/* Of one stage k. A cluster's *gain* is D(k) = T(k) - 2 T(k - 1), with T(-1) = 0. It is far smaller
 * than T, so its products stay short and give covariances without cancellation. */
typedef struct {
  hk_i128 tested;
  hk_i128 products[HK_STAGES]; /* D(k) D(k - lag), by lag; 0 past k */
} hk_stage_sums;

/* Adds one cluster's stages up to `last`. */
void hk_sums_add_cluster(hk_stage_sums *sums, int last, const uint64_t *tested);

/* One range of samples, grown to one mass. */
typedef struct {
  hk_family family; /* with an open boundary, which means nothing here */
  uint64_t seed, first, samples;
  int last;
  hk_stage_sums *stages;
} hk_growth;

/* Kept sorted by family, seed and first sample. Zero-initialise it. */
typedef struct {
  hk_growth *ranges;
  size_t count;
  hk_buffer storage;
} hk_growths;

int hk_growth_compare(const hk_growth *a, const hk_growth *b);

/* Adds a copy, joined to its neighbours where their samples meet and have the same mass. */
hk_status hk_growths_add(hk_growths *growths, const hk_growth *range);
void hk_growths_clear(hk_growths *growths);

#endif
