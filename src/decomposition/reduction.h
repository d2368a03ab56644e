/* The leader's side of one pass over a split lattice: what its segments and joins add up to. */
#ifndef HK_GATHERING_H
#define HK_GATHERING_H

#include "decomposition/first_pass.h"
#include "decomposition/segment_worker.h"

/* Zero-initialise it, and do not move it once it has begun. */
typedef struct {
  hk_segment_task task;
  hk_tally tally;
  hk_census census;
  hk_sieve sieve; /* for the largest clusters */
  hk_registry registry;
  hk_buffer visits; /* hk_visit */
  hk_buffer firsts; /* uint32_t: where each worker's segment starts */
} hk_gathering;

/* Sets `demand` for passes like this one, given its settings and work. */
hk_status hk_gathering_demand(const hk_stream_request *request, hk_demand *demand);
/* Whether a lattice is so large that `--split auto` should share it. */
bool hk_worth_splitting(const hk_lattice *lattice);

/* Forgets any earlier pass. The task's depth is filled in here. */
hk_status hk_gathering_begin(hk_gathering *gathering, const hk_crew *crew,
                             const hk_segment_task *task, hk_text name, hk_line *line);
hk_status hk_gathering_accept(hk_gathering *gathering, int worker, const hk_step *step,
                              hk_bytes report, bool *settled);
/* Once the line has ended; the tally and the census are then whole. One that was settled has
 * no cluster across. */
hk_status hk_gathering_end(hk_gathering *gathering);
/* Those three, for a crew that has nothing else to do. */
hk_status hk_gathering_run(hk_gathering *gathering, hk_crew *crew, const hk_segment_task *task,
                           hk_text name);

/* After a pass with labels. With `in_order`, the sink gets them from first to last. */
hk_status hk_gathering_paint(hk_gathering *gathering, hk_crew *crew, hk_label_sink sink,
                             bool in_order);
void hk_gathering_free(hk_gathering *gathering);

#endif
