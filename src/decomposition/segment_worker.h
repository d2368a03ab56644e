/* A worker's steps on the segments of a lattice, and the reports that they give. */
#ifndef HK_SEGMENTS_H
#define HK_SEGMENTS_H

#include "parallel/work.h"
#include "solver/stream.h"

/* Sites that are handed in. `*reader` is the calling worker's own, and starts as NULL. */
typedef struct {
  hk_status (*feed)(void *context, void **reader, hk_range slices, hk_stream *stream);
  void (*release)(void *context, void *reader); /* on the leader's thread */
  void *context;
} hk_site_source;

/* The task of steps that label and join. Pointers serve only within one process. */
typedef struct {
  hk_stream_request stream; /* but for the segment's first slice, the census and the stop */
  bool with_sizes;
  hk_site_source source; /* unless the sites are drawn */
} hk_segment_task;

/* The task of a revisit: this, then an hk_renumbering. Without `take`, a report holds the labels.
 */
typedef hk_label_sink hk_revisit_task;

/* The report of a step that closes or joins: this, then its lists in order. Others are empty unless
 * they settle the pass. */
typedef struct {
  hk_tally tally;
  bool settled;
  uint64_t labels;
  size_t provisional, journal, largest,
      sizes; /* bytes of uint64_t, hk_name_pair, hk_cluster, hk_size_count */
} hk_findings;

typedef struct hk_segmenter hk_segmenter;

/* `*segmenter` is made on first use, and may then be freed at any time. */
hk_status hk_segmenter_step(hk_segmenter **segmenter, hk_solver *solver, hk_stop *stop,
                            hk_bytes task, hk_step *step, hk_buffer parcels[2], hk_buffer *report);
void hk_segmenter_free(hk_segmenter *segmenter);

#endif
