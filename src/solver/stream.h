/* Labels sites that arrive in row-major order, in pieces of any size. */
#ifndef HK_STREAM_H
#define HK_STREAM_H

#include "solver/solver.h"

typedef struct hk_stream hk_stream;

typedef struct {
  hk_lattice lattice;
  bool labels; /* puts the sites aside for a second pass, a bit each */
  bool values; /* and those of phases, for hk_stream_values */
  hk_mesh mesh;
  hk_census *census; /* may be NULL */
  hk_stop *stop;     /* may be NULL */
} hk_stream_request;

/* Has the use of `solver` until freed. */
hk_status hk_stream_create(hk_solver *solver, const hk_stream_request *request, hk_stream **stream);
void hk_stream_free(hk_stream *stream);

/* One byte a site, occupied if it is in `occupied`. `values` count only for phases. */
hk_status hk_stream_push(hk_stream *stream, const uint8_t *sites, const void *values, size_t count,
                         hk_byte_range occupied);
/* After whole slices. The tally is of the clusters that the mesh keeps. */
hk_status hk_stream_finish(hk_stream *stream, hk_tally *tally);
/* Once, after finishing a stream made with `labels`. */
hk_status hk_stream_write_labels(hk_stream *stream, hk_label_sink sink);
/* For the sink: the values of phases from a site on, for as many as it is being given. */
const void *hk_stream_values(const hk_stream *stream, uint64_t site);

#endif
