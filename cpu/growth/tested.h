/* Manages the memory of the set of tested sites, which is tiles of bits, found through a hash
 * table of tile directories. */
#ifndef HK_GROWTH_TESTED_H
#define HK_GROWTH_TESTED_H

#include "growth/stencil.h"

/* Start it as {.set = set}. */
typedef struct {
  hk_tested_set *set;
  hk_buffer slots, directories, tiles;
  uint32_t directory_limit; /* the highest count that leaves room for a batch */
  uint32_t tiles_emptied, directories_emptied;
} hk_tested;

/* Empties the set. */
hk_status hk_tested_restart(hk_tested *tested, hk_budget *budget);
/* Adds one site, with the number of its cluster. */
hk_status hk_tested_add(hk_tested *tested, const hk_stencil_masks *stencil_masks, uint64_t site,
                        hk_budget *budget);
/* Removes the sites of one cluster. Their tiles stay, to be used again. */
void hk_tested_forget(hk_tested *tested, const hk_stencil_masks *stencil_masks, uint32_t cluster);
/* Enlarges the set. It is the slow path of hk_tested_reserve. */
hk_status hk_tested_enlarge(hk_tested *tested, hk_budget *budget);

/* Makes room for one batch of stencil masks. */
static inline hk_status hk_tested_reserve(hk_tested *tested, hk_budget *budget) {
  const bool enough = tested->set->directory_count <= tested->directory_limit &&
                      tested->set->tile_count + HK_BATCH_STENCIL_MASKS <= tested->tiles_emptied;
  return enough ? HK_OK : hk_tested_enlarge(tested, budget);
}

/* Returns the most bytes that the set would take if it held `factor` times as much. */
double hk_tested_bytes(const hk_tested *tested, double factor);
/* Frees the memory. The set can then be restarted. */
void hk_tested_release(hk_tested *tested, hk_budget *budget);

#endif
