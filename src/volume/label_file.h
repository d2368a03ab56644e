/* Labels as a .npy file. */
#ifndef HK_LABEL_FILE_H
#define HK_LABEL_FILE_H

#include "base/output.h"
#include "lattice/ledger.h"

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
