#include "volume/outputs.h"

enum { CONVERTED_AT_ONCE = 1 << 13 };

static hk_file_form file_form(const hk_label_outputs *outputs, const hk_volume_form *form,
                              uint64_t clusters) {
  const hk_dtype types[] = {
      hk_label_dtype(clusters), {'u', 1, false}, {form->dtype.kind, form->dtype.bytes, false}};
  hk_file_form made = {form->dim, .dtype = types[outputs->written], outputs->calibration};
  memcpy(made.shape, form->shape, sizeof form->shape);
  return made;
}

static hk_status plan_file(const hk_label_outputs *outputs, const hk_file_form *form,
                           hk_label_file *file) {
  return hk_label_file_plan(file, outputs->label_file, form, outputs->compression,
                            outputs->written == HK_WRITE_LABELS);
}

hk_status hk_label_outputs_check(const hk_label_outputs *outputs, const hk_volume_form *form) {
  if (outputs->array.labels && outputs->label_bytes != sizeof(uint32_t) &&
      outputs->label_bytes != sizeof(uint64_t))
    return hk_fail(HK_BAD_INPUT, "label_bytes is %zu, not 4 or 8", outputs->label_bytes);
  if (!outputs->label_file || form->shape[0] == 0)
    return HK_OK;
  const hk_file_form least = file_form(outputs, form, 0);
  hk_label_file trial = {0};
  const hk_status status = plan_file(outputs, &least, &trial);
  hk_label_file_free(&trial);
  return status != HK_OK || trial.packed
             ? status
             : hk_output_check_space(outputs->label_file, hk_file_form_bytes(&least));
}

static hk_status pass_on(hk_label_writing *self, uint64_t first, const void *elements,
                         size_t count) {
  const hk_label_outputs *outputs = &self->outputs;
  if (outputs->writer && outputs->writer(outputs->writer_context, elements, self->form.dtype.bytes,
                                         count, self->clusters) != 0)
    return hk_fail(HK_STOPPED, "the writer of slabs has stopped the call");
  return outputs->label_file ? hk_label_file_write(&self->file, first, elements, count) : HK_OK;
}

static void mark_kept(const void *labels, size_t label_bytes, size_t count,
                      uint8_t *restrict kept) {
  for (size_t i = 0; i < count; i++)
    kept[i] = (label_bytes == sizeof(uint32_t) ? ((const uint32_t *)labels)[i]
                                               : ((const uint64_t *)labels)[i])
                  ? UINT8_MAX
                  : 0;
}

static inline __attribute__((always_inline)) void copy_kept_as(size_t bytes, bool swaps,
                                                               const uint8_t *values,
                                                               const uint8_t *kept, size_t count,
                                                               uint8_t *restrict out) {
  for (size_t i = 0; i < count; i++)
    for (size_t byte = 0; byte < bytes; byte++)
      out[i * bytes + byte] = values[i * bytes + (swaps ? bytes - 1 - byte : byte)] & kept[i];
}

/* Passes on at most `*count` sites in the form that is written, and lowers that to their number. */
static hk_status convert(hk_label_writing *self, uint64_t first, const void *labels,
                         size_t *count) {
  uint8_t kept[CONVERTED_AT_ONCE] = {0};
  uint32_t out[2 * CONVERTED_AT_ONCE];
  const void *values;
  if (self->outputs.written == HK_WRITE_LABELS) {
    for (size_t i = 0; i < *count; i++)
      out[i] = (uint32_t)((const uint64_t *)labels)[i];
    return pass_on(self, first, out, *count);
  }
  mark_kept(labels, self->sink.label_bytes, *count, kept);
  if (self->outputs.written == HK_WRITE_MASK)
    return pass_on(self, first, kept, *count);
  HK_TRY(hk_cursor_read(&self->values, first, &values, count));
  const hk_dtype dtype = self->values.volume->contents.form.dtype;
  if (dtype.bytes == 1)
    copy_kept_as(1, false, values, kept, *count, (uint8_t *)out);
  else
    copy_kept_as(dtype.bytes, dtype.big_endian, values, kept, *count, (uint8_t *)out);
  return pass_on(self, first, out, *count);
}

static hk_status take_labels(void *context, uint64_t first, const void *labels, const void *values,
                             size_t count) {
  hk_label_writing *self = context;
  const hk_label_outputs *outputs = &self->outputs;
  const size_t bytes = self->sink.label_bytes;
  if (outputs->table) {
    pthread_mutex_lock(&self->table_lock);
    hk_cluster_table_add(outputs->table, first, labels, bytes, values, count);
    pthread_mutex_unlock(&self->table_lock);
  }
  if (!outputs->label_file && !outputs->writer)
    return HK_OK;
  if (outputs->written == HK_WRITE_LABELS && bytes == self->form.dtype.bytes)
    return pass_on(self, first, labels, count);
  for (size_t done = 0, now; done < count; done += now) {
    now = HK_MIN(count - done, CONVERTED_AT_ONCE);
    HK_TRY(convert(self, first + done, (const char *)labels + done * bytes, &now));
  }
  return HK_OK;
}

hk_status hk_label_writing_begin(hk_label_writing *writing, const hk_label_outputs *outputs,
                                 const hk_volume_form *form, const hk_lattice_type *type,
                                 bool phases, uint64_t clusters, bool scattered) {
  const size_t least_bytes = hk_label_dtype(clusters).bytes,
               bytes = outputs->array.labels ? outputs->label_bytes : least_bytes;
  uint64_t sites;
  *writing = (hk_label_writing){*outputs,
                                {take_labels, writing, bytes, .array = outputs->array},
                                outputs->writer || outputs->values,
                                clusters,
                                file_form(outputs, form, clusters),
                                .values.volume = outputs->values,
                                .table_lock = PTHREAD_MUTEX_INITIALIZER};
  if (bytes < least_bytes)
    return hk_fail(HK_BAD_INPUT, "the clusters outnumber 32-bit labels; use 8 bytes a label");
  if (outputs->array.zeroed && hk_volume_sites(form, &sites) == HK_OK) /* likely fresh pages */
    hk_ask_for_huge_pages(outputs->array.labels, sites * bytes);
  if (outputs->label_file) {
    HK_TRY(plan_file(outputs, &writing->form, &writing->file));
    HK_TRY(hk_label_file_begin(&writing->file, &writing->form, scattered && !writing->in_order));
    writing->in_order = writing->file.start == 0;
  }
  return outputs->table
             ? hk_cluster_table_start(outputs->table, form, type, phases,
                                      hk_voxel_volume(&outputs->calibration, form->dim), clusters)
             : HK_OK;
}

hk_status hk_label_writing_end(hk_label_writing *writing, hk_status status) {
  if (status == HK_OK && writing->outputs.label_file)
    status = hk_label_file_end(&writing->file);
  hk_label_file_free(&writing->file);
  return status;
}
