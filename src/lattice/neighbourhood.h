/* The offsets of a neighbourhood: the steps from a site to each of its neighbours. */
#ifndef HK_LATTICE_NEIGHBOURHOOD_H
#define HK_LATTICE_NEIGHBOURHOOD_H

#include "base/buffer.h"
#include "lattice/lattice_type.h"

/* Appends every hk_offset, in row-major order. The second half are the *forward* offsets, in the
 * order that numbers a site's bonds. The first half are their opposites, in reverse. */
hk_status hk_neighbourhood_offsets(const hk_lattice_type *type, hk_buffer *offsets);
/* Returns the number of offsets. */
uint32_t hk_neighbourhood_size(const hk_lattice_type *type);
/* Returns z, the mean number of neighbours of a site, also for a net. */
static inline double hk_coordination_number(const hk_lattice_type *type) {
  return hk_is_net(type) ? 2.0 * type->net.edges / type->net.vertices : hk_neighbourhood_size(type);
}

/* Returns one number for an offset whose steps are at most HK_MAX_REACH long. The codes rise in
 * row-major order. */
uint32_t hk_offset_code(int dim, const hk_offset *offset);
/* Returns the offset that has this code. */
hk_offset hk_offset_of_code(int dim, uint32_t code);
/* Returns the offset with every step negated. */
hk_offset hk_offset_opposite(hk_offset offset);

/* Returns the shells, HK_MOORE or HK_BCC whose forward offsets have exactly these distinct codes;
 * or 0 if there are none. */
uint32_t hk_shells_with(int dim, const uint32_t *codes, size_t count);

#endif
