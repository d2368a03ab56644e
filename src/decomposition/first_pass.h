/* Domain decomposition along axis 0: schedules single passes over lattices on many workers, with
 * work stealing.
 *
 * Each worker labels a range of slices as one segment, a chunk at a time. A worker that runs out
 * of work takes the far end of the range that would end last, if that saves more than another
 * boundary costs. Whoever finishes or joins a segment next joins it to a finished neighbour. So
 * the joins form a tree, and segments go straight from rank to rank. */
#ifndef HK_DECOMPOSITION_FIRST_PASS_H
#define HK_DECOMPOSITION_FIRST_PASS_H

#include "parallel/pool.h"

/* One pass over one lattice. */
typedef struct {
  hk_bytes description;
  uint32_t length;   /* in slices; 0 if there is no more to do */
  uint32_t shortest; /* the fewest slices that are worth a worker at the start */
  double seam;       /* what the end of a segment costs, and a join, in slices */
  double weight;     /* a slice's cost beside those of other passes */
  hk_text name;      /* for progress */
} hk_split_pass;

typedef struct {
  int slots;       /* the passes that may be under way at once */
  double deadline; /* on hk_now's clock; then, or at a signal, the result is HK_STOPPED at once */

  /* Gives a slot its next pass: at the start, and whenever the slot's pass is whole or has been
   * called off. */
  hk_status (*next)(void *context, int slot, hk_split_pass *split_pass);
  /* Takes the report of a step. Setting `*settled` calls off the rest of the pass. */
  hk_status (*accept)(void *context, int slot, int worker, const hk_step *step, hk_bytes report,
                      bool *settled);
  /* May be NULL. Returns the weight of all passes not yet begun, for the time left. */
  double (*weight_to_come)(void *context);
  /* May be NULL. It is called many times a second; `stopping` is set once, when the work must
   * stop. */
  hk_status (*tick)(void *context, double lag, bool stopping);
  void *context;
} hk_split;

/* Runs passes on the pool's workers until `next` has no more. It is called on rank 0. */
hk_status hk_split_run(hk_worker_pool *pool, const hk_split *split);

#endif
