/* Labels a lattice, or a segment of one, whose sites arrive in row-major order, in pieces of any
 * size. */
#ifndef HK_STREAM_H
#define HK_STREAM_H

#include "decomposition/joining/segment.h"
#include "solver/solver.h"

typedef struct hk_stream hk_stream;

typedef struct {
  hk_lattice lattice;
  bool labels;     /* puts the sites aside for a second pass, a bit each */
  bool values;     /* and those of phases, for the sink */
  bool count_only; /* with labels: of the tally only the number of clusters is needed */
  hk_mesh mesh;

  /* For sites of the field, in place of those that are pushed. */
  bool drawn;
  hk_draw draw;
  hk_goal goal;     /* unless labels need more */
  uint64_t max_cut; /* of all draws that the solver is to expect */

  uint32_t depth, first; /* of a segment: hk_segment_depth, and its first slice; else 0 */
  hk_census *census;     /* may be NULL */
  hk_stop *stop;         /* may be NULL */
} hk_stream_request;

hk_goal hk_stream_goal(const hk_stream_request *request);

/* Has the use of `solver` until it is finished, and again for its second pass. */
hk_status hk_stream_create(hk_solver *solver, const hk_stream_request *request, hk_stream **stream);
void hk_stream_free(hk_stream *stream);

/* One byte a site, occupied if it is in `occupied`. `values` count only for phases. */
hk_status hk_stream_push(hk_stream *stream, const uint8_t *sites, const void *values, size_t count,
                         hk_byte_range occupied);
/* Returns the number of sites that the engine labels at a time. */
uint64_t hk_stream_slab_sites(const hk_stream *stream);
hk_status hk_stream_draw(hk_stream *stream, uint32_t slices);
/* Whether it is known by now that nothing spans, where only that is asked. */
bool hk_stream_settled(const hk_stream *stream);
/* After whole slices. The tally is of the clusters that the mesh keeps. */
hk_status hk_stream_finish(hk_stream *stream, hk_tally *tally);

/* What a segment leaves. Its tally lacks the largest clusters that a mesh may keep. */
typedef struct {
  hk_tally tally;
  uint64_t labels;
  hk_buffer packed, provisional; /* see hk_segment_pack */
  const hk_sieve *sieve;         /* the stream's own, which holds those */
} hk_segment_found;

/* In place of hk_stream_finish: the first ends a segment's own slices, and says how many of the
 * next it wants as its tail. The caller releases the buffers, also after a failure. */
hk_status hk_stream_begin_tail(hk_stream *stream, uint32_t *slices);
hk_status hk_stream_finish_segment(hk_stream *stream, hk_segment_found *found);

/* The second pass, of a stream made with `labels`; `renumbering` is for a segment. Painting goes on
 * by whole slabs until it has done `*slices` or all, and says how many it did. */
hk_status hk_stream_begin_labels(hk_stream *stream, hk_label_sink sink,
                                 const hk_renumbering *renumbering);
hk_status hk_stream_paint(hk_stream *stream, uint64_t *slices);

#endif
