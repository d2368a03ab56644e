/* A *stream* labels a lattice, or a segment of one, whose sites arrive in row-major order and in
 * pieces of any size. It packs them into slabs for an engine, and for labels it keeps them for a
 * second pass. */
#ifndef HK_SOLVER_STREAM_H
#define HK_SOLVER_STREAM_H

#include "decomposition/joining/segment.h"
#include "solver/solver.h"

typedef struct hk_stream hk_stream;

typedef struct {
  hk_lattice lattice;
  bool labels;     /* puts the sites aside for a second pass, a bit each */
  bool values;     /* and those of phases, for the sink */
  bool count_only; /* with labels: of the statistics only the number of clusters is needed */
  hk_filter_criteria criteria;

  /* For sites of the field, in place of those that are pushed. */
  bool drawn;
  hk_draw draw;
  hk_goal goal;        /* unless labels need more */
  uint64_t max_cutoff; /* of all draws that the solver is to expect */

  uint32_t depth, first;   /* of a segment: hk_segment_depth, and its first slice; else 0 */
  hk_histogram *histogram; /* may be NULL */
  hk_stop *stop;           /* may be NULL */
} hk_stream_request;

/* Returns the goal that the engine's passes must have for a request. */
hk_goal hk_stream_goal(const hk_stream_request *request);

/* Makes a stream. It has the use of `solver` until it is finished, and again for its second
 * pass. */
hk_status hk_stream_create(hk_solver *solver, const hk_stream_request *request, hk_stream **stream);
/* Frees a stream, finished or not. It accepts NULL. */
void hk_stream_free(hk_stream *stream);

/* Takes the next `count` sites, one byte each. A site is occupied if its byte lies in `occupied`.
 * `values` count only for phases. */
hk_status hk_stream_push(hk_stream *stream, const uint8_t *sites, const void *values, size_t count,
                         hk_byte_range occupied);
/* Returns the number of sites that the engine labels at a time. */
uint64_t hk_stream_slab_sites(const hk_stream *stream);
/* Takes the next `slices` from the request's sample of the field. */
hk_status hk_stream_draw(hk_stream *stream, uint32_t slices);
/* Returns whether it is known by now that nothing spans, in a stream that asks only for that. */
bool hk_stream_settled(const hk_stream *stream);
/* Ends the first pass after whole slices, and gives the statistics of the clusters that the filter
 * keeps. */
hk_status hk_stream_finish(hk_stream *stream, hk_statistics *statistics);

/* What the first pass over a segment leaves. Its statistics lack the largest clusters that a
 * filter may keep. */
typedef struct {
  hk_statistics statistics;
  uint64_t labels;
  hk_buffer packed, unfinished; /* see hk_segment_pack */
  const hk_filter *filter;      /* the stream's own, which holds those largest clusters */
} hk_segment_found;

/* Ends a segment's own slices, and sets `*slices` to how many of the next slices it wants as its
 * tail. */
hk_status hk_stream_begin_tail(hk_stream *stream, uint32_t *slices);
/* Ends the first pass over a segment after its tail, in place of hk_stream_finish. The caller
 * releases the buffers of `found`, also after a failure. */
hk_status hk_stream_finish_segment(hk_stream *stream, hk_segment_found *found);

/* Starts the second pass of a stream that was made with `labels`. `renumbering` is NULL except for
 * a segment. */
hk_status hk_stream_begin_labels(hk_stream *stream, hk_label_sink sink,
                                 const hk_renumbering *renumbering);
/* Writes the labels of whole slabs to the sink, until it has done `*slices` or all, and sets
 * `*slices` to how many it did. */
hk_status hk_stream_write_labels(hk_stream *stream, uint64_t *slices);

#endif
