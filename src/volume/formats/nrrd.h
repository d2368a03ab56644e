/* Teem's NRRD: .nrrd, or .nhdr with its data beside it. */
#ifndef HK_NRRD_H
#define HK_NRRD_H

#include "volume/formats/reader.h"

bool hk_is_nrrd(hk_peek start);
hk_status hk_nrrd_open(hk_source *source, hk_volume **volume);

#endif
