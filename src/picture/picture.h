/* The picture of one sample, with axis 0 running down.
 *
 * In two dimensions each cluster has a colour, and those that span or wind are black. In three,
 * only the largest cluster is drawn, inside the edges of the box: red if it spans or winds, and
 * else blue. */
#ifndef HK_PICTURE_PICTURE_H
#define HK_PICTURE_PICTURE_H

#include "base/output.h"
#include "lattice/lattice.h"

/* Fails unless a lattice can be drawn, and the path names a format: .png or .svg. */
hk_status hk_check_picture(const hk_lattice *lattice, const char *path);
/* Draws one sample at one p as the whole contents of `output`, and commits it. `stop` may be NULL.
 */
hk_status hk_write_picture(const hk_lattice *lattice, uint64_t seed, uint64_t sample, double p,
                           hk_stop *stop, hk_output *output);

#endif
