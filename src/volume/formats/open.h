/* Opening a volume of any format. */
#ifndef HK_OPEN_H
#define HK_OPEN_H

#include "volume/formats/reader.h"

/* Tells the format by content. `path` may be "-". `raw` describes a file with no header, and is
 * NULL for others. `stop` may be NULL. */
hk_status hk_volume_open(const char *path, const hk_volume_form *raw, hk_stop *stop,
                         hk_volume **volume);

#endif
