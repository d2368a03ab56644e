/* Turns Fortran order, axis 0 fastest, into row-major order. The first slice is whole only at the
 * file's end, so all of it goes through a spool: a bit a site, or the values of phases. */
#ifndef HK_VOLUME_TRANSPOSE_H
#define HK_VOLUME_TRANSPOSE_H

#include "base/spool.h"
#include "lattice/lattice.h"
#include "simd/simd.h"

/* A *column* is a line along axis 0. A *strand* has one byte a slice for the bits of eight columns,
 * or one value of one. The spool holds blocks of strands, each stored slice by slice.
 * Zero-initialise it, and set the lattice and the memory. */
typedef struct {
  hk_lattice lattice;
  uint64_t memory;        /* that its buffers should keep to */
  uint64_t column, depth; /* of the next site */
  hk_buffer block, turned;
  hk_spool spool;
} hk_transposer;

/* Takes the next `count` sites in Fortran order, one byte each. A site is occupied if its byte
 * lies in `occupied`. */
hk_status hk_transposer_push_bits(hk_transposer *transposer, const uint8_t *sites, size_t count,
                                  hk_byte_range occupied);
/* Takes the next `count` values of phases in Fortran order. */
hk_status hk_transposer_push_values(hk_transposer *transposer, const void *values, size_t count);

/* Takes the next `count` sites in row-major order: their values, or for bits a byte of 0 or 1
 * each. */
typedef hk_status hk_site_taker(void *context, const void *sites, size_t count);
/* Gives all sites to `take`, once every site has been pushed. */
hk_status hk_transposer_drain(hk_transposer *transposer, hk_site_taker *take, void *context);
/* Frees the buffers and the spool. */
void hk_transposer_free(hk_transposer *transposer);

#endif
