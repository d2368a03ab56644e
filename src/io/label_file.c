#include "io/label_file.h"

#include <inttypes.h>

#include "base/arith.h"
#include "base/paths.h"
#include "io/formats/formats.h"

enum { ALIGNMENT = 64 };

static void begin_npy(const hk_label_file *file, const uint64_t *shape, int dim) {
  char text[320];
  int length = snprintf(text, sizeof text, "{'descr': '<u%zu', 'fortran_order': False, 'shape': (",
                        file->label_bytes);
  double bytes = (double)file->label_bytes;
  for (int axis = 0; axis < dim; axis++) {
    length += snprintf(text + length, sizeof text - (size_t)length, "%s%" PRIu64, axis ? ", " : "",
                       shape[axis]);
    bytes *= (double)shape[axis];
  }
  length += snprintf(text + length, sizeof text - (size_t)length, "%s), }", dim == 1 ? "," : "");
  const int before = HK_NPY_LENGTH_AT + 2,
            padded = (before + length + ALIGNMENT) / ALIGNMENT * ALIGNMENT - before;
  hk_output_expect(file->output, before + padded + bytes);
  fprintf(file->stream, "%s%c%c%c%c%-*s\n", HK_NPY_MAGIC, 1, 0, padded % 256, padded / 256,
          padded - 1, text);
}

hk_status hk_label_file_begin(hk_label_file *file, hk_output *output, const uint64_t *shape,
                              int dim, uint64_t clusters, bool scattered) {
  const char *name = hk_output_name(output);
  *file = (hk_label_file){output, NULL, hk_label_bytes_for(clusters),
                          .is_tiff = hk_has_extension(name, "tif|tiff")};
  if (file->is_tiff)
    HK_TRY(hk_label_tiff_plan(&file->tiff, shape, dim, file->label_bytes));
  HK_TRY(hk_output_begin(output, &file->stream));
  if (file->is_tiff) {
    hk_output_expect(output, (double)hk_label_tiff_bytes(&file->tiff));
    hk_label_tiff_begin(&file->tiff, file->stream);
  } else {
    begin_npy(file, shape, dim);
  }
  if (scattered && hk_output_file(output) && fflush(file->stream) == 0) {
    uint64_t bytes = file->label_bytes;
    for (int axis = 0; axis < dim; axis++)
      bytes *= shape[axis];
    file->start = (uint64_t)ftello(file->stream);
    file->end = file->start + bytes;
  }
  return hk_output_check(output);
}

static hk_status put(const hk_label_file *file, uint64_t first, const void *labels, size_t count) {
  const size_t bytes = file->label_bytes;
  return file->start
             ? hk_output_write_at(file->output, file->start + first * bytes, labels, count * bytes)
             : hk_output_write(file->output, labels, count * bytes);
}

hk_status hk_label_file_write(const hk_label_file *file, uint64_t first, const void *labels,
                              size_t label_bytes, size_t count) {
  uint32_t narrow[4096];
  if (label_bytes == file->label_bytes)
    return put(file, first, labels, count);
  for (size_t done = 0, now; done < count; done += now) {
    now = HK_MIN(count - done, HK_COUNT(narrow));
    for (size_t i = 0; i < now; i++)
      narrow[i] = (uint32_t)((const uint64_t *)labels)[done + i];
    HK_TRY(put(file, first + done, narrow, now));
  }
  return HK_OK;
}

hk_status hk_label_file_end(const hk_label_file *file) {
  HK_TRY(hk_output_drain(file->output));
  if (file->end && fseeko(file->stream, (off_t)file->end, SEEK_SET) != 0)
    return hk_fail(HK_FAILED, "cannot seek in %s", hk_output_name(file->output));
  if (file->is_tiff)
    hk_label_tiff_end(&file->tiff, file->stream);
  return hk_output_check(file->output);
}
