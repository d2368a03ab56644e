/* The volume that a user names: a file, several files, or a folder of slices. */
#ifndef HK_SERIES_H
#define HK_SERIES_H

#include "io/formats/reader.h"

/* It has one channel, and its true values. Its messages name the file at fault. `reading` must last
 * as long as it does. */
hk_status hk_volume_open(const char *const *paths, size_t count, const hk_reading *reading,
                         hk_volume **volume);

#endif
