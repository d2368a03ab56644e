/* Labels sites that arrive in row-major order, in pieces of any size. */
#ifndef HK_STREAM_H
#define HK_STREAM_H

#include "solver/solver.h"

typedef struct hk_stream hk_stream;

/* Has the use of `solver` until freed. With `labels` it puts the occupancy aside, a bit a site, for
 * the second pass. `census` and `stop` may be NULL. */
hk_status hk_stream_create(hk_solver *solver, const hk_lattice *lattice, bool labels,
                           hk_census *census, hk_stop *stop, hk_stream **stream);
void hk_stream_free(hk_stream *stream);

/* One byte a site, occupied if it is in `occupied`. */
hk_status hk_stream_push(hk_stream *stream, const uint8_t *sites, size_t count,
                         hk_byte_range occupied);
/* After whole slices. */
hk_status hk_stream_finish(hk_stream *stream, hk_tally *tally);
/* Once, after finishing a stream made with `labels`. */
hk_status hk_stream_write_labels(hk_stream *stream, hk_label_sink sink);

#endif
