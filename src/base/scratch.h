/* Nameless files in $TMPDIR, or else in /tmp, for data that do not fit the memory. */
#ifndef HK_SCRATCH_H
#define HK_SCRATCH_H

#include "base/status.h"

/* The file is gone once its descriptor is closed. */
hk_status hk_scratch_open(int *descriptor);
hk_status hk_scratch_write(int descriptor, uint64_t offset, const void *data, size_t bytes);
/* Bytes that were never written read as zeros. */
hk_status hk_scratch_read(int descriptor, uint64_t offset, void *data, size_t bytes);

#endif
