/* Labels one volume or sample on the threads of this process, each of which reads and labels a
 * segment of it. */
#ifndef HK_VOLUME_THREADS_H
#define HK_VOLUME_THREADS_H

#include "volume/selector.h"

/* Does what hk_label_volume does, for a volume that can seek or for a sample, and sets `*done`. It
 * leaves that false, and the volume unread, if splitting would not pay or does not fit the memory.
 */
hk_status hk_label_on_threads(const hk_labelling_request *request, hk_volume *volume,
                              hk_statistics *statistics, hk_value_range *value_range, bool *done);

#endif
