/* Bytes put aside to be read again: in memory while they are few, then in a scratch file. */
#ifndef HK_BASE_SPOOL_H
#define HK_BASE_SPOOL_H

#include <stdbool.h>

#include "base/buffer.h"

/* Zero-initialise it. */
typedef struct {
  size_t more_memory; /* bytes that it may keep in memory beyond the usual 8 MB */
  hk_budget *budget;  /* NULL, or makes it move to the file sooner if that is used up */
  hk_buffer memory;
  bool in_file;
  int descriptor;
  uint64_t file_bytes;
} hk_spool;

/* Adds bytes after those that the spool holds. */
hk_status hk_spool_append(hk_spool *spool, const void *data, size_t bytes);
/* Copies bytes that the spool holds, from an offset on. */
hk_status hk_spool_read(hk_spool *spool, uint64_t offset, void *data, size_t bytes);
/* Gives the caller a file descriptor of its own for all that the spool holds. It stands at the
 * start. */
hk_status hk_spool_as_file(hk_spool *spool, int *descriptor);
/* Empties the spool, which can then be used again. */
void hk_spool_free(hk_spool *spool);

#endif
