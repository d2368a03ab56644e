/* A volume whose elements lie in a spool, in row-major order. It can seek, and has twins. */
#ifndef HK_IO_SPOOLED_H
#define HK_IO_SPOOLED_H

#include "base/spool.h"
#include "io/formats/reader.h"

/* Makes a volume that takes the spool over, and leaves `*spool` empty unless it fails. */
hk_status hk_spooled_open(const hk_contents *contents, hk_spool *spool, hk_volume **volume);

#endif
