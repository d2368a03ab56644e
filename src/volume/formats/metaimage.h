/* ITK's MetaImage: .mha, or .mhd with its data beside it. */
#ifndef HK_METAIMAGE_H
#define HK_METAIMAGE_H

#include "volume/formats/reader.h"

bool hk_is_metaimage(hk_peek start);
hk_status hk_metaimage_open(hk_source *source, hk_volume **volume);

#endif
