/* PNG images. A build without libpng has the same functions, and refuses them. */
#ifndef HK_PNG_H
#define HK_PNG_H

#include "volume/formats/reader.h"

hk_status hk_png_open(hk_source *source, hk_volume **volume);
bool hk_png_available(void);

#endif
