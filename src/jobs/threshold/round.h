/* The ways of spending time on a threshold. */
#ifndef HK_SEARCH_H
#define HK_SEARCH_H

#include <math.h>

#include "runs/run.h"

/* One stretch of a search. Times are on hk_now's clock. */
typedef struct {
  double deadline;
  double first_deadline; /* for the first few samples, without which nothing can be planned */
  /* Samples under way at the deadline may go on until then. One that is cut short is more likely a
   * slow one, which biases the results. */
  double cutoff;
  double run_ends; /* when the whole search will, for progress */

  /* The rest is filled in. */
  double worth;         /* about how long this crew would take for all that the record now holds */
  bool short_of_time;   /* the samples so far are too few for an estimate */
  bool short_of_memory; /* there was time for a larger size or mass, but no memory */
} hk_stretch;

static inline hk_dispatch hk_stretch_timing(const hk_stretch *stretch, double deadline,
                                            const char *state) {
  const double grace = isfinite(deadline) ? fmax(stretch->cutoff - deadline, 0) : 0;
  return (hk_dispatch){
      .deadline = deadline, .grace = grace, .run = state, .run_ends = stretch->run_ends};
}

/* Each adds to the record until about the deadline, and may end with HK_STOPPED there. On a torus,
 * spanning is wrapping. */
hk_status hk_search_by_spanning(hk_record *record, hk_stretch *stretch);
hk_status hk_search_by_growth(hk_record *record, hk_stretch *stretch);

/* The size and the mass that an estimate needs at least, and so must have the memory for. */
hk_status hk_least_size(const hk_family *family, uint32_t *side);
enum { HK_SMALLEST_STAGE = 11 };

#endif
