/* Bytes put aside to be read again: in memory while they are few, then in a nameless file in
 * $TMPDIR. */
#ifndef HK_SPOOL_H
#define HK_SPOOL_H

#include <stdio.h>

#include "base/buffer.h"

/* Zero-initialise it. */
typedef struct {
  size_t more_memory; /* bytes that it may keep there beyond the usual 8 MB */
  hk_buffer memory;
  FILE *file;
} hk_spool;

hk_status hk_spool_append(hk_spool *spool, const void *data, size_t bytes);
hk_status hk_spool_read(hk_spool *spool, uint64_t offset, void *data, size_t bytes);
/* A descriptor of its own for all that it holds, standing at the start. */
hk_status hk_spool_as_file(hk_spool *spool, int *descriptor);
void hk_spool_free(hk_spool *spool);

#endif
