/* Where a volume's labels go: to an array, a file and the table of clusters. */
#ifndef HK_DESTINATION_H
#define HK_DESTINATION_H

#include <pthread.h>

#include "io/label_file.h"
#include "labelling/sink.h"
#include "volume/cluster_table.h"

/* Any pointer may be NULL. */
typedef struct {
  hk_cluster_table *table;
  hk_output *label_file;
  hk_label_memory array;
  size_t label_bytes; /* of that */
} hk_label_outputs;

static inline bool hk_wants_labels(const hk_label_outputs *outputs) {
  return outputs->array.labels || outputs->label_file || outputs->table;
}

/* Fails for what would only fail after the first pass. */
hk_status hk_label_outputs_check(const hk_label_outputs *outputs, uint64_t sites);
/* After it: fails if the array's labels are too narrow. */
hk_status hk_label_outputs_hold(const hk_label_outputs *outputs, uint64_t clusters);

typedef struct {
  hk_label_outputs outputs;
  size_t label_bytes; /* that it takes */
  hk_label_file file;
  pthread_mutex_t table_lock;
} hk_destination;

/* With `scattered`, several threads may give it labels in any order, unless the file is a stream.
 */
hk_status hk_destination_begin(hk_destination *destination, const hk_label_outputs *outputs,
                               const hk_volume_form *form, const hk_family *family, bool phases,
                               uint64_t clusters, bool scattered);
/* Those of the sites from `first` on. `values` count only for phases. The array is left to
 * the engine's sink. */
hk_status hk_destination_take(void *destination, uint64_t first, const void *labels,
                              const void *values, size_t count);
/* After the last. The caller commits the file. */
hk_status hk_destination_end(const hk_destination *destination);

#endif
