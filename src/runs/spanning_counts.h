/* Adds spanning counts of cubes to a record: what a sweep and a search for a threshold share. */
#ifndef HK_COUNTING_H
#define HK_COUNTING_H

#include "runs/run.h"

/* For cubes up to `side`, at cuts up to `max_cut`. Checks the request against the limits. */
hk_status hk_counting_demand(const hk_request *request, uint32_t side, uint64_t max_cut,
                             hk_demand *demand);

/* Fails unless all counts are of the request's family and seed, from its first sample on. */
hk_status hk_counting_check(const hk_record *record);

/* The series of a size that starts at the request's first sample, or NULL. */
hk_series *hk_counted_series(const hk_record *record, uint32_t side);

/* The wish for `samples` samples of one size, from the request's first on. */
typedef struct {
  hk_effort effort;
  uint32_t side;
  const hk_grid *grid;
  uint64_t samples;
} hk_wish;

/* Computes what is missing, with checkpoints on the way. `timing` gives the times and the run. */
hk_status hk_count_spanning(hk_record *record, hk_wish *wishes, size_t count, hk_dispatch timing);

#endif
