/* Which files hold a volume's slices, and in which order. */
#ifndef HK_SLICES_H
#define HK_SLICES_H

#include <stdbool.h>

#include "base/buffer.h"

/* Zero-initialise it. */
typedef struct {
  hk_buffer paths; /* char * */
  size_t count;
} hk_slice_files;

/* From one folder, or from the files given; in natural order, without those that are no slices.
 * With `raw`, those of a folder have no header. */
hk_status hk_slice_files_list(const char *const *paths, size_t count, bool raw,
                              hk_slice_files *files);
/* Warns where the numbers in the names do not count up by one. */
void hk_slice_files_check(const hk_slice_files *files);
void hk_slice_files_free(hk_slice_files *files);

static inline const char *hk_slice_file(const hk_slice_files *files, size_t index) {
  return ((char *const *)files->paths.data)[index];
}

#endif
