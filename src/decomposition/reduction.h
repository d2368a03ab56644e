/* The reduction of one pass over a split lattice, on rank 0. It adds up what the segments and
 * their joins report: the cluster statistics, the size histogram, the largest clusters and the
 * global label map. */
#ifndef HK_DECOMPOSITION_REDUCTION_H
#define HK_DECOMPOSITION_REDUCTION_H

#include "decomposition/first_pass.h"
#include "decomposition/segment_worker.h"

/* Zero-initialise it, and do not move it once it has begun. */
typedef struct {
  hk_segment_task task;
  hk_statistics statistics;
  hk_histogram histogram;
  hk_filter filter; /* for the largest clusters */
  hk_label_map label_map;
  hk_buffer owned_segments; /* hk_owned_segment */
  hk_buffer firsts;         /* uint32_t: where each worker's segment starts */
} hk_reduction;

/* Sets the memory that a worker needs for segments of this request. The other members of
 * `resources` are set already. */
hk_status hk_reduction_resources(const hk_stream_request *request, hk_resources *resources);
/* Returns whether a lattice is so large that `--split auto` should share it among workers. */
bool hk_worth_splitting(const hk_lattice *lattice);

/* Starts a pass, forgets any earlier one, and describes the pass for the scheduler. `name` is for
 * progress. */
hk_status hk_reduction_begin(hk_reduction *reduction, const hk_worker_pool *pool,
                             const hk_segment_task *task, hk_text name, hk_split_pass *split_pass);
/* Takes a worker's report on one step. Sets `*settled` if the report shows that nothing spans. */
hk_status hk_reduction_accept(hk_reduction *reduction, int worker, const hk_step *step,
                              hk_bytes report, bool *settled);
/* Ends the pass after its last report; the statistics and the histogram are then whole. A pass
 * that was settled has no spanning cluster. */
hk_status hk_reduction_end(hk_reduction *reduction);
/* Makes one whole pass, from hk_reduction_begin to hk_reduction_end, on a pool that has nothing
 * else to do. */
hk_status hk_reduction_run(hk_reduction *reduction, hk_worker_pool *pool,
                           const hk_segment_task *task, hk_text name);

/* Makes the second pass after a first with labels. With `in_order`, the sink gets the labels from
 * first to last; otherwise several threads call it at once. */
hk_status hk_reduction_write_labels(hk_reduction *reduction, hk_worker_pool *pool,
                                    hk_label_sink sink, bool in_order);
/* Frees all that the reduction holds. */
void hk_reduction_free(hk_reduction *reduction);

#endif
