/* A worker's part in a split lattice: it labels a segment, joins two, or writes a segment's
 * labels, and reports to rank 0 what it has found. */
#ifndef HK_DECOMPOSITION_SEGMENT_WORKER_H
#define HK_DECOMPOSITION_SEGMENT_WORKER_H

#include "parallel/work.h"
#include "solver/stream.h"

/* Feeds a segment's stream with sites that are handed in. `*reader` belongs to the calling worker,
 * and starts as NULL. */
typedef struct {
  hk_status (*feed)(void *context, void **reader, hk_range slices, hk_stream *stream);
  void (*release)(void *context, void *reader); /* on the leader's thread */
  void *context;
} hk_site_source;

/* The task of steps that label and join. Pointers serve only within one process. */
typedef struct {
  hk_stream_request stream; /* but for the segment's first slice, the size histogram and the stop */
  bool with_sizes;
  hk_site_source source; /* unless the sites are drawn */
} hk_segment_task;

/* The task of a second pass is this sink, followed by an hk_renumbering. If the sink has no
 * `write`, the labels go into the reports. */
typedef hk_label_sink hk_second_pass_task;

/* The report of a step that closes a segment or joins two starts with this, and its lists follow
 * in order. Other reports are empty, unless they settle the pass. */
typedef struct {
  hk_statistics statistics;
  bool settled;
  uint64_t labels;
  size_t unfinished, journal, largest,
      sizes; /* bytes of uint64_t, hk_label_pair, hk_cluster, hk_size_count */
} hk_findings;

typedef struct hk_segment_worker hk_segment_worker;

/* Takes one step. `packed_segments` are its inputs, and the first is left as its output.
 * `*segment_worker` is made on first use. */
hk_status hk_segment_worker_step(hk_segment_worker **segment_worker, hk_solver *solver,
                                 hk_stop *stop, hk_bytes task, hk_step *step,
                                 hk_buffer packed_segments[2], hk_buffer *report);
/* Frees a segment worker, at any time. It accepts NULL. */
void hk_segment_worker_free(hk_segment_worker *segment_worker);

#endif
