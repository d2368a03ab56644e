/* A volume that a function of the library's caller gives in slabs. It can seek, but has no twins.
 */
#ifndef HK_IO_SLABS_H
#define HK_IO_SLABS_H

#include "io/formats/reader.h"

/* Makes a volume that calls `reader` for its slices. */
hk_status hk_slabs_open(const hk_volume_form *form, hk_slab_reader *reader, void *context,
                        hk_volume **volume);

#endif
