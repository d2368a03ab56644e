/* Finds which files hold a volume's slices, and in which order. */
#ifndef HK_IO_READING_SLICES_H
#define HK_IO_READING_SLICES_H

#include <stdbool.h>

#include "base/buffer.h"

/* Zero-initialise it. */
typedef struct {
  hk_buffer paths; /* char * */
  size_t count;
} hk_slice_files;

/* Lists the slices in one folder, or among the files given, in natural order. `raw` says that the
 * slices have no header. */
hk_status hk_slice_files_list(const char *const *paths, size_t count, bool raw,
                              hk_slice_files *files);
/* Warns where the numbers in the names do not count up by one. */
void hk_slice_files_check(const hk_slice_files *files);
/* Returns whether two paths have file names that differ at most in their numbers. */
bool hk_differ_only_in_numbers(const char *path, const char *other);
/* Returns whether most of the files have such names. */
bool hk_slice_files_are_numbered(const hk_slice_files *files);
/* Returns the first of those files, or else 0. */
size_t hk_first_numbered_file(const hk_slice_files *files);
/* Removes one file from the list. */
void hk_slice_files_drop(hk_slice_files *files, size_t index);
/* Frees the paths. */
void hk_slice_files_free(hk_slice_files *files);

/* Returns the path of one slice. */
static inline const char *hk_slice_file(const hk_slice_files *files, size_t index) {
  return ((char *const *)files->paths.data)[index];
}

#endif
