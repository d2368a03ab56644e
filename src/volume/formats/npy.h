/* NumPy's .npy format. */
#ifndef HK_NPY_H
#define HK_NPY_H

#include "base/output.h"
#include "lattice/ledger.h"
#include "volume/formats/reader.h"

#define HK_NPY_MAGIC "\x93NUMPY"
enum { HK_NPY_PREFIX = 12 };

/* From the file's first HK_NPY_PREFIX bytes, or all that it has: where its data start. */
hk_status hk_npy_header_length(const uint8_t *start, size_t bytes, size_t *length);
/* From the file's first `bytes`. */
hk_status hk_npy_parse_header(const uint8_t *start, size_t bytes, hk_volume_form *form);

typedef struct {
  hk_output *output;
  FILE *stream;
  size_t label_bytes;
} hk_label_file;

static inline size_t hk_label_bytes_for(uint64_t clusters) {
  return clusters > UINT32_MAX ? sizeof(uint64_t) : sizeof(uint32_t);
}

/* Begins the output with the header for labels up to `clusters`. The caller commits it. */
hk_status hk_label_file_begin(hk_label_file *file, hk_output *output, const uint64_t *shape,
                              int dim, uint64_t clusters);
hk_label_sink hk_label_file_sink(hk_label_file *file);

#endif
