#include "volume/destination.h"

hk_status hk_label_outputs_check(const hk_label_outputs *outputs, uint64_t sites) {
  if (outputs->array.labels && outputs->label_bytes != sizeof(uint32_t) &&
      outputs->label_bytes != sizeof(uint64_t))
    return hk_fail(HK_BAD_INPUT, "label_bytes is %zu, not 4 or 8", outputs->label_bytes);
  return outputs->label_file
             ? hk_output_check_space(outputs->label_file, sizeof(uint32_t) * (double)sites)
             : HK_OK;
}

hk_status hk_label_outputs_hold(const hk_label_outputs *outputs, uint64_t clusters) {
  if (outputs->array.labels && outputs->label_bytes < hk_label_bytes_for(clusters))
    return hk_fail(HK_BAD_INPUT, "the clusters outnumber 32-bit labels; use 8 bytes a label");
  return HK_OK;
}

hk_status hk_destination_begin(hk_destination *destination, const hk_label_outputs *outputs,
                               const hk_volume_form *form, const hk_family *family, bool phases,
                               uint64_t clusters, bool scattered) {
  const size_t needed = hk_label_bytes_for(clusters);
  *destination = (hk_destination){*outputs, outputs->array.labels ? outputs->label_bytes : needed,
                                  .table_lock = PTHREAD_MUTEX_INITIALIZER};
  HK_TRY(hk_label_outputs_hold(outputs, clusters));
  uint64_t sites;
  if (outputs->array.zeroed && hk_volume_sites(form, &sites) == HK_OK) /* likely fresh pages */
    hk_ask_for_huge_pages(outputs->array.labels, sites * outputs->label_bytes);
  if (outputs->label_file)
    HK_TRY(hk_label_file_begin(&destination->file, outputs->label_file, form->shape, form->dim,
                               clusters, scattered));
  return outputs->table ? hk_cluster_table_start(outputs->table, form, family, phases, clusters)
                        : HK_OK;
}

hk_status hk_destination_take(void *destination, uint64_t first, const void *labels,
                              const void *values, size_t count) {
  hk_destination *self = destination;
  const hk_label_outputs *outputs = &self->outputs;
  if (outputs->table) {
    pthread_mutex_lock(&self->table_lock);
    hk_cluster_table_add(outputs->table, first, labels, self->label_bytes, values, count);
    pthread_mutex_unlock(&self->table_lock);
  }
  return outputs->label_file
             ? hk_label_file_write(&self->file, first, labels, self->label_bytes, count)
             : HK_OK;
}

hk_status hk_destination_end(const hk_destination *destination) {
  return destination->outputs.label_file ? hk_label_file_end(&destination->file) : HK_OK;
}
