/* TIFF stacks. A build without libtiff has the same functions, and refuses them. */
#ifndef HK_TIFF_H
#define HK_TIFF_H

#include "volume/formats/reader.h"

hk_status hk_tiff_open(hk_source *source, hk_volume **volume);
bool hk_tiff_available(void);

#endif
