/* Adds sums over grown clusters to a record: what `grow` and a search for a threshold share. */
#ifndef HK_SUMMING_H
#define HK_SUMMING_H

#include "runs/run.h"

/* For clusters up to stage `last`. Checks the request against the limits. */
hk_status hk_growth_demand(const hk_request *request, int last, hk_demand *demand);

/* The highest stage for which each worker has the memory. */
hk_status hk_highest_stage(const hk_record *record, int *last);

/* Fails unless all results are growth of the request's lattice and seed, from its first sample on.
 */
hk_status hk_growth_check(const hk_record *record);

/* The wish for a range of samples, grown to a stage. Those in the record stay as they are. */
typedef struct {
  int last;
  hk_range samples;
  hk_effort effort;
} hk_growth_wish;

/* Computes what is missing, with checkpoints on the way. `timing` gives the times and the run. */
hk_status hk_grow_clusters(hk_record *record, hk_growth_wish *wishes, size_t count,
                           hk_dispatch timing);

#endif
