/* Opening one file of any format. */
#ifndef HK_OPEN_H
#define HK_OPEN_H

#include "volume/formats/reader.h"

/* Tells the format by content. `path` may be "-". The volume is as the file has it, with its
 * channels and before its scale. */
hk_status hk_format_open(const char *path, const hk_reading *reading, bool in_series,
                         hk_volume **volume);

#endif
