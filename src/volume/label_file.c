#include "volume/label_file.h"

#include <inttypes.h>

#include "volume/formats/npy.h"

enum { ALIGNMENT = 64 };

hk_status hk_label_file_begin(hk_label_file *file, hk_output *output, const uint64_t *shape,
                              int dim, uint64_t clusters) {
  *file = (hk_label_file){output, NULL, hk_label_bytes_for(clusters)};
  HK_TRY(hk_output_begin(output, &file->stream));
  char text[320];
  int length = snprintf(text, sizeof text, "{'descr': '<u%zu', 'fortran_order': False, 'shape': (",
                        file->label_bytes);
  for (int axis = 0; axis < dim; axis++)
    length += snprintf(text + length, sizeof text - (size_t)length, "%s%" PRIu64, axis ? ", " : "",
                       shape[axis]);
  length += snprintf(text + length, sizeof text - (size_t)length, "%s), }", dim == 1 ? "," : "");
  const int before = HK_NPY_LENGTH_AT + 2,
            padded = (before + length + ALIGNMENT) / ALIGNMENT * ALIGNMENT - before;
  fprintf(file->stream, "%s%c%c%c%c%-*s\n", HK_NPY_MAGIC, 1, 0, padded % 256, padded / 256,
          padded - 1, text);
  double bytes = (double)file->label_bytes;
  for (int axis = 0; axis < dim; axis++)
    bytes *= (double)shape[axis];
  hk_output_expect(output, before + padded + bytes);
  return hk_output_check(output);
}

static hk_status write_labels(void *context, const void *labels, size_t count) {
  const hk_label_file *file = context;
  fwrite(labels, file->label_bytes, count, file->stream);
  return hk_output_check(file->output);
}

hk_label_sink hk_label_file_sink(hk_label_file *file) {
  return (hk_label_sink){write_labels, file, file->label_bytes};
}
