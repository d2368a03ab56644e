/* The volume that a user names: a file, several files, or a folder of slices. */
#ifndef HK_SERIES_H
#define HK_SERIES_H

#include "io/formats/reader.h"

/* It has one channel, and its true values. Its messages name the file at fault. `reading` must last
 * as long as it does. */
hk_status hk_volume_open(const char *const *paths, size_t count, const hk_reading *reading,
                         hk_volume **volume);
/* Of such a volume that can seek: another reader, for another thread, which must seek first. It is
 * closed on the volume's own thread, and tells its warnings then. */
hk_status hk_volume_twin(hk_volume *volume, hk_volume **twin);

#endif
