/* Opens the volume that a user names: a file, several files, or a folder of slices. */
#ifndef HK_IO_READING_SERIES_H
#define HK_IO_READING_SERIES_H

#include "io/formats/reader.h"

/* Opens the paths as one volume with one channel and its true values. The volume's messages name
 * the file at fault. `reading` must last as long as the volume does. */
hk_status hk_volume_open(const char *const *paths, size_t count, const hk_reading *reading,
                         hk_volume **volume);

#endif
