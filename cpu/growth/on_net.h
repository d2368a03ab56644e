/* The growth engine's part for nets: the tables of their arcs, and the hash set of the sites met.
 */
#ifndef HK_GROWTH_ON_NET_H
#define HK_GROWTH_ON_NET_H

#include "growth/kernels/kernels.h"
#include "lattice/lattice_type.h"

typedef struct hk_net_spreader hk_net_spreader;

/* Makes a spreader that puts what it defers on `perimeter`, and adds its own bytes to the budget.
 * Free it also after a failure. */
hk_status hk_net_spreader_create(const hk_lattice_type *type, const hk_growth_kernels *kernels,
                                 hk_heap *perimeter, hk_budget *budget, hk_net_spreader **spreader);
/* Frees a spreader. It accepts NULL. */
void hk_net_spreader_free(hk_net_spreader *spreader);

/* Starts a cluster that is to reach `mass`, and gives its first site. For sites, that is tested. */
hk_status hk_net_spreader_restart(hk_net_spreader *spreader, hk_draw draw, uint64_t mass,
                                  uint64_t *start);
/* Tests the sites or bonds next to a batch of frontier sites. The frontier needs room for
 * HK_PROBE_ROOM more. */
hk_status hk_spread_on_net(hk_net_spreader *spreader, hk_flood *flood);
/* Returns the site that taking a candidate of the perimeter reaches. */
uint64_t hk_net_far_end(const hk_net_spreader *spreader, hk_candidate taken);

/* Returns the most bytes that the set would take if it held `factor` times as much. */
double hk_net_spreader_bytes(const hk_net_spreader *spreader, double factor);

#endif
