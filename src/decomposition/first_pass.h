/* Shares single passes over lattices among workers.
 *
 * A pass is a *line* of slices. Each worker labels a stretch of it as one segment, a chunk at a
 * time. One that runs out of work takes the far end of the stretch that would end last, if that
 * saves more than another seam costs. Whoever closes or joins a segment next joins it to a finished
 * neighbour, so joins form a tree, and segments go straight from rank to rank. */
#ifndef HK_SPLIT_H
#define HK_SPLIT_H

#include "parallel/pool.h"

typedef struct {
  hk_bytes description;
  uint32_t length;   /* 0 if there is no more to do */
  uint32_t shortest; /* the stretch that is worth a worker at the start */
  double seam;       /* what one costs, and a join, in slices */
  double weight;     /* a slice's cost beside those of other lines */
  hk_text name;      /* for progress */
} hk_line;

typedef struct {
  int lanes;       /* each has one line under way at a time */
  double deadline; /* on hk_now's clock; then, or at a signal, the result is HK_STOPPED at once */

  /* At the start, and whenever the lane's line is whole or settled. */
  hk_status (*next)(void *context, int lane, hk_line *line);
  /* Takes the report of a step. `*settled` calls off the rest of the line. */
  hk_status (*accept)(void *context, int lane, int worker, const hk_step *step, hk_bytes report,
                      bool *settled);
  /* Optional: the weight of all lines not yet begun; and as in hk_dispatch. */
  double (*weight_to_come)(void *context);
  hk_status (*tick)(void *context, double lag, bool stopping);
  void *context;
} hk_split;

hk_status hk_split_run(hk_crew *crew, const hk_split *split);

#endif
