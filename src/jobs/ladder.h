/* The search for a threshold by spanning. */
#ifndef HK_LADDER_H
#define HK_LADDER_H

#include "jobs/counting.h"

uint32_t hk_ladder_smallest_size(hk_family family);

/* Adds to the record's counts until about `deadline`, on hk_now's clock. It may end with
 * HK_STOPPED. */
hk_status hk_ladder_search(hk_record *record, double deadline);

#endif
