#include "volume/outputs.h"

hk_status hk_label_outputs_check(const hk_label_outputs *outputs, uint64_t sites) {
  if (outputs->array.labels && outputs->label_bytes != sizeof(uint32_t) &&
      outputs->label_bytes != sizeof(uint64_t))
    return hk_fail(HK_BAD_INPUT, "label_bytes is %zu, not 4 or 8", outputs->label_bytes);
  return outputs->label_file
             ? hk_output_check_space(outputs->label_file, sizeof(uint32_t) * (double)sites)
             : HK_OK;
}

static hk_status take_labels(void *context, uint64_t first, const void *labels, const void *values,
                             size_t count) {
  hk_label_outputs *outputs = context;
  if (outputs->table) {
    pthread_mutex_lock(&outputs->table_lock);
    hk_cluster_table_add(outputs->table, first, labels, outputs->sink_bytes, values, count);
    pthread_mutex_unlock(&outputs->table_lock);
  }
  return outputs->label_file
             ? hk_label_file_write(&outputs->file, first, labels, outputs->sink_bytes, count)
             : HK_OK;
}

hk_status hk_label_outputs_begin(hk_label_outputs *outputs, const hk_volume_form *form,
                                 const hk_lattice_type *type, bool phases, uint64_t clusters,
                                 bool scattered, hk_label_sink *sink) {
  uint64_t sites;
  outputs->sink_bytes = outputs->array.labels ? outputs->label_bytes : hk_label_bytes_for(clusters);
  outputs->table_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  *sink = (hk_label_sink){take_labels, outputs, outputs->sink_bytes, .array = outputs->array};
  if (outputs->sink_bytes < hk_label_bytes_for(clusters))
    return hk_fail(HK_BAD_INPUT, "the clusters outnumber 32-bit labels; use 8 bytes a label");
  if (outputs->array.zeroed && hk_volume_sites(form, &sites) == HK_OK) /* likely fresh pages */
    hk_ask_for_huge_pages(outputs->array.labels, sites * outputs->label_bytes);
  if (outputs->label_file)
    HK_TRY(hk_label_file_begin(&outputs->file, outputs->label_file, form->shape, form->dim,
                               clusters, scattered));
  return outputs->table ? hk_cluster_table_start(outputs->table, form, type, phases, clusters)
                        : HK_OK;
}

hk_status hk_label_outputs_end(const hk_label_outputs *outputs) {
  return outputs->label_file ? hk_label_file_end(&outputs->file) : HK_OK;
}
