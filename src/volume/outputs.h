/* Where the labels of a volume go: to an array, to a file, and into the table of clusters. */
#ifndef HK_VOLUME_OUTPUTS_H
#define HK_VOLUME_OUTPUTS_H

#include <pthread.h>

#include "io/label_file.h"
#include "labelling/sink.h"
#include "volume/cluster_table.h"

/* The caller sets the first four members, of which any may be 0, and leaves the rest as zeros. */
typedef struct {
  hk_cluster_table *table;
  hk_output *label_file;
  hk_label_memory array;
  size_t label_bytes; /* of the array */

  hk_label_file file;
  size_t sink_bytes; /* of a label that the sink is given */
  pthread_mutex_t table_lock;
} hk_label_outputs;

/* Returns whether any output needs labels, and so a second pass. */
static inline bool hk_wants_labels(const hk_label_outputs *outputs) {
  return outputs->array.labels || outputs->label_file || outputs->table;
}

/* Fails now for what would otherwise fail only after the first pass. */
hk_status hk_label_outputs_check(const hk_label_outputs *outputs, uint64_t sites);
/* Begins the outputs once the number of clusters is known, and makes the sink that fills them. With
 * `scattered`, several threads may give it labels in any order, unless the file is a stream. */
hk_status hk_label_outputs_begin(hk_label_outputs *outputs, const hk_volume_form *form,
                                 const hk_lattice_type *type, bool phases, uint64_t clusters,
                                 bool scattered, hk_label_sink *sink);
/* Ends the label file after the last label. The caller commits it. */
hk_status hk_label_outputs_end(const hk_label_outputs *outputs);

#endif
