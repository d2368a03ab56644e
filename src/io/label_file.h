/* Writes labels as a file: a TIFF stack if its name ends in .tif or .tiff, and otherwise NumPy's
 * .npy. */
#ifndef HK_IO_LABEL_FILE_H
#define HK_IO_LABEL_FILE_H

#include "base/output.h"
#include "io/label_tiff.h"

typedef struct {
  hk_output *output;
  FILE *stream;
  size_t label_bytes;
  bool is_tiff;
  hk_label_tiff tiff;
  uint64_t start, end; /* of the labels, if they come in any order; else 0 */
} hk_label_file;

/* Returns the bytes of a label in a file with so many clusters: 4, or 8. */
static inline size_t hk_label_bytes_for(uint64_t clusters) {
  return clusters > UINT32_MAX ? sizeof(uint64_t) : sizeof(uint32_t);
}

/* Begins the output with the header for labels up to `clusters`. With `scattered` a file,
 * but not a stream, takes them from any thread and in any order. */
hk_status hk_label_file_begin(hk_label_file *file, hk_output *output, const uint64_t *shape,
                              int dim, uint64_t clusters, bool scattered);
/* Writes the labels of `count` sites from site `first` on. They may be wider than the file's. */
hk_status hk_label_file_write(const hk_label_file *file, uint64_t first, const void *labels,
                              size_t label_bytes, size_t count);
/* Ends the file after its last label. The caller commits the output. */
hk_status hk_label_file_end(const hk_label_file *file);

#endif
