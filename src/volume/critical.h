/* The critical value of a volume along each axis: the least V for which the sites with values up to
 * V span, or the greatest for which those from V on do. On a distance map the second is the
 * critical pore radius.
 *
 * It is found by bisection over the values that occur, with one labelling pass for each step, and
 * all axes learn from each pass. The passes do not read the values. Up to 254 *pivots* are drawn
 * from those that are still in question, and each site gets one byte for its rank among them. */
#ifndef HK_VOLUME_CRITICAL_H
#define HK_VOLUME_CRITICAL_H

#include "volume/plan.h"
#include "volume/summary.h"

/* Finds the critical values of a volume that has twins, and leaves the volume unread. Of the label
 * options only the wrapping counts. `solver` is as for hk_label_volume. */
hk_status hk_find_critical_values(const hk_labelling_request *request, hk_volume *volume,
                                  hk_solver **solver, hk_critical_values *found);

#endif
