/* The memory behind the set of tested sites. */
#ifndef HK_TESTED_H
#define HK_TESTED_H

#include "growth/stencil.h"

/* Start it as {.set = set}. */
typedef struct {
  hk_tested_set *set;
  hk_buffer slots, districts, tiles;
  uint32_t district_limit; /* the highest count that leaves room for a batch */
  uint32_t tiles_emptied;
} hk_tested;

/* Empties it, and gives the number 1 to the tile of `site`. */
hk_status hk_tested_restart(hk_tested *tested, const hk_stamps *stamps, uint64_t site,
                            hk_budget *budget);
hk_status hk_tested_enlarge(hk_tested *tested, hk_budget *budget);

/* Makes room for a batch of stamps. */
static inline hk_status hk_tested_reserve(hk_tested *tested, hk_budget *budget) {
  const bool enough = tested->set->district_count <= tested->district_limit &&
                      tested->set->tile_count + HK_BATCH_STAMPS <= tested->tiles_emptied;
  return enough ? HK_OK : hk_tested_enlarge(tested, budget);
}

/* The bytes that it would take at most, were there `factor` times as much in it. */
double hk_tested_bytes(const hk_tested *tested, double factor);
void hk_tested_free(hk_tested *tested);

#endif
