/* Turns occupancy in Fortran order, axis 0 fastest, into row-major order. The first slice is whole
 * only at the file's end, so all of it goes through a spool, a bit a site. */
#ifndef HK_TRANSPOSE_H
#define HK_TRANSPOSE_H

#include "base/spool.h"
#include "solver/stream.h"

/* A *column* is a line along axis 0. Eight of them share a *strand* of one byte a slice, and the
 * spool holds blocks of strands, each stored slice by slice. Start it as {.lattice = lattice}. */
typedef struct {
  hk_lattice lattice;
  uint64_t column, depth; /* of the next site */
  hk_buffer block, turned;
  hk_spool spool;
} hk_transposer;

hk_status hk_transposer_push(hk_transposer *transposer, const uint8_t *sites, size_t count,
                             hk_byte_range occupied);
/* Once every site is pushed. */
hk_status hk_transposer_drain(hk_transposer *transposer, hk_stream *stream);
void hk_transposer_free(hk_transposer *transposer);

#endif
