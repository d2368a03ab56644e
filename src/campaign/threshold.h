/* Spends a given time on the samples that fix a threshold best. */
#ifndef HK_THRESHOLD_H
#define HK_THRESHOLD_H

#include "campaign/campaign.h"

/* The first size of the family's ladder. */
uint32_t hk_threshold_smallest_size(hk_family family);

/* Adds to the campaign's counts until about `deadline`, on hk_now's clock. `settings` tell what a
 * size needs in memory. */
hk_status hk_threshold_search(hk_campaign *campaign, const hk_settings *settings, double deadline);

#endif
