/* Which sites count as neighbours. */
#ifndef HK_NEIGHBOURHOOD_H
#define HK_NEIGHBOURHOOD_H

#include "base/buffer.h"
#include "lattice/lattice_type.h"

/* Appends every hk_offset, in row-major order. So the second half are the *forward* ones, in the
 * order that numbers a site's bonds, and the first half their opposites in reverse. */
hk_status hk_neighbourhood_offsets(const hk_family *family, hk_buffer *offsets);
/* The coordination number z. */
uint32_t hk_neighbourhood_size(const hk_family *family);

/* Codes rise in row-major order. No step is longer than HK_MAX_REACH. */
uint32_t hk_offset_code(int dim, const hk_offset *offset);
hk_offset hk_offset_of_code(int dim, uint32_t code);
hk_offset hk_offset_opposite(hk_offset offset);

/* The shells, HK_MOORE or HK_BCC that have just these distinct forward offsets; else 0. */
uint32_t hk_shells_with(int dim, const uint32_t *codes, size_t count);

#endif
