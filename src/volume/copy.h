/* A scratch copy of a volume, for work that reads its elements more than once. */
#ifndef HK_VOLUME_COPY_H
#define HK_VOLUME_COPY_H

#include "io/formats/reader.h"

/* Replaces an unread volume by a copy in row-major order, unless hk_has_twins holds already.
 * `*volume` is the caller's to close, also on failure. */
hk_status hk_volume_copy(hk_volume **volume, hk_stop *stop);

#endif
