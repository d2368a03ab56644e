/* The ways of spending time on a threshold. */
#ifndef HK_SEARCH_H
#define HK_SEARCH_H

#include <math.h>

#include "jobs/record.h"

/* One stretch of a search. Times are on hk_now's clock. */
typedef struct {
  double deadline;
  double run_ends; /* when the whole search will, for progress */
  /* Filled in: about how long this crew would take for all that the record now holds. */
  double worth;
} hk_stretch;

/* Samples under way at the deadline are finished: one cut short is more likely a slow one, which
 * would bias the results. */
static inline hk_dispatch hk_stretch_timing(const hk_stretch *stretch, double deadline,
                                            const char *state) {
  return (hk_dispatch){
      .deadline = deadline, .grace = INFINITY, .run = state, .run_ends = stretch->run_ends};
}

/* Each adds to the record until about the deadline, and may end with HK_STOPPED there. Only the
 * request's max_time cuts its first few samples short. On a torus, spanning is wrapping. */
hk_status hk_search_by_spanning(hk_record *record, hk_stretch *stretch);
hk_status hk_search_by_growth(hk_record *record, hk_stretch *stretch);

/* What they start with, and must have the memory for. */
hk_status hk_smallest_size(const hk_family *family, uint32_t *side);
enum { HK_SMALLEST_STAGE = 11 };

#endif
