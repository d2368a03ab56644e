/* Nameless files in $TMPDIR, or else in /tmp, for data that do not fit the memory. */
#ifndef HK_BASE_SCRATCH_H
#define HK_BASE_SCRATCH_H

#include "base/status.h"

/* Opens a new, empty scratch file, which is gone once its descriptor is closed. */
hk_status hk_scratch_open(int *descriptor);
/* Writes all of `bytes` at an offset. */
hk_status hk_scratch_write(int descriptor, uint64_t offset, const void *data, size_t bytes);
/* Reads `bytes` at an offset. Bytes that were never written read as zeros. */
hk_status hk_scratch_read(int descriptor, uint64_t offset, void *data, size_t bytes);

#endif
