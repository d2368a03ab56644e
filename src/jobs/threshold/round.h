/* One *round* of a search for a threshold: it chooses and computes the samples that make the error
 * smallest by a deadline. A search for a given time is one round, and a search for a given error
 * is several. */
#ifndef HK_JOBS_THRESHOLD_ROUND_H
#define HK_JOBS_THRESHOLD_ROUND_H

#include <math.h>

#include "runs/run.h"

/* A search for a given error that would need more than a month counts as hopeless. */
#define HK_HOPELESS_SECONDS (30 * 86400.0)

/* The times of a round, on hk_now's clock, and what it has found out. */
typedef struct {
  double deadline;
  double first_deadline; /* for the first few samples, without which nothing can be planned */
  /* Samples under way at the deadline may go on until then. One that is cut short is more likely a
   * slow one, which biases the results. */
  double grace_ends;
  double run_ends; /* when the whole search will, for progress */
  hk_text lattice; /* for progress: empty, or which of several lattices this is */

  /* The rest is filled in. */
  double time_spent;    /* on all that the run now holds, had this worker pool computed it */
  bool short_of_time;   /* the samples so far are too few for an estimate */
  bool short_of_memory; /* there was time for a larger size or mass, but no memory */
} hk_round;

/* The text of a round's progress. */
typedef struct {
  char text[2 * sizeof(hk_text)];
} hk_round_state;

/* Returns the timing for samples that may start until `deadline`. Their progress is the lattice and
 * then `samples`, written into `state`. */
static inline hk_dispatch hk_round_timing(const hk_round *this_round, double deadline,
                                          hk_text samples, hk_round_state *state) {
  const double grace = isfinite(deadline) ? fmax(this_round->grace_ends - deadline, 0) : 0;
  snprintf(state->text, sizeof state->text, "%s%s", this_round->lattice.text, samples.text);
  return (hk_dispatch){
      .deadline = deadline, .grace = grace, .run = state->text, .run_ends = this_round->run_ends};
}

/* Adds spanning counts, or on a torus wrapping counts, until about the deadline. It may end with
 * HK_STOPPED there. */
hk_status hk_search_by_spanning(hk_checkpointed_run *run, hk_round *this_round);
/* Adds grown clusters until about the deadline. It may end with HK_STOPPED there. */
hk_status hk_search_by_growth(hk_checkpointed_run *run, hk_round *this_round);

/* Adds the roots of a transfer matrix for wider cylinders, if the lattice is planar. Sets
 * `*is_settled` unless the method is auto and growth should have the rest of the time. */
hk_status hk_search_by_transfer(hk_checkpointed_run *run, const hk_round *this_round,
                                bool *is_settled);

/* Sets `*obstacle` to NULL, or to why a lattice that has a threshold has no transfer matrix. */
hk_status hk_transfer_obstacle(const hk_lattice_type *type, const char **obstacle);
/* Finds the largest of the sizes that an estimate by spanning needs at least, and so must have the
 * memory for. */
hk_status hk_least_size(const hk_lattice_type *type, uint32_t *side);
enum { HK_SMALLEST_LOG2_MASS = 11 }; /* the same for an estimate by growth */

#endif
