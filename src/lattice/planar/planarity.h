/* Whether a finite graph is planar, by the left-right test of de Fraysseix and Rosenstiehl, in the
 * form that Brandes (2009) gives it. */
#ifndef HK_LATTICE_PLANAR_PLANARITY_H
#define HK_LATTICE_PLANAR_PLANARITY_H

#include <stdbool.h>

#include "base/buffer.h"

/* Tests a graph without loops or double edges. Edge k joins ends[2 k] and ends[2 k + 1]. */
hk_status hk_test_planarity(uint32_t vertices, const uint32_t *ends, uint32_t edges, bool *planar);

#endif
