/* Whole passes of any engine over samples of the field. */
#ifndef HK_PASS_H
#define HK_PASS_H

#include "base/stop.h"
#include "lattice/engine.h"
#include "lattice/grid.h"

hk_status hk_pass_run(hk_engine *engine, const hk_pass *pass, hk_stop *stop, hk_tally *tallies);

/* Where earlier samples fell, which is where the next will probably fall. Zero-initialise it. */
enum { HK_REMEMBERED_PLACES = 32 };
typedef struct {
  uint32_t places[HK_REMEMBERED_PLACES];
  uint64_t count;
} hk_search_memory;

/* Finds the places of `count` samples, at most the engine's max_lattices, by bisection. */
hk_status hk_search_places(hk_engine *engine, uint64_t seed, uint64_t first, uint32_t count,
                           hk_cuts grid, hk_search_memory *memory, hk_stop *stop, uint32_t *places);

#endif
