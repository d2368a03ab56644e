/* Where the labels of a volume go: to an array and into the table of clusters; and to a file or a
 * function, which may get a mask or the sites' own values in their place. */
#ifndef HK_VOLUME_OUTPUTS_H
#define HK_VOLUME_OUTPUTS_H

#include <pthread.h>

#include "io/cursor.h"
#include "io/writing/label_file.h"
#include "labelling/sink.h"
#include "volume/cluster_table.h"

typedef enum { HK_WRITE_LABELS, HK_WRITE_MASK, HK_WRITE_VALUES } hk_written;

/* Any member may be 0. */
typedef struct {
  hk_cluster_table *table;
  hk_label_memory array;
  size_t label_bytes; /* of the array */
  hk_output *label_file;
  hk_slab_writer *writer;
  void *writer_context;
  hk_written written; /* to the file and the function */
  hk_compression compression;
  hk_calibration calibration;
  hk_volume *values; /* an unread twin of the volume, for HK_WRITE_VALUES */
} hk_label_outputs;

/* Returns whether any output needs labels, and so a second pass. */
static inline bool hk_wants_labels(const hk_label_outputs *outputs) {
  return outputs->array.labels || outputs->label_file || outputs->writer || outputs->table;
}

/* Fails now for what would otherwise fail only after the first pass. A volume whose length is still
 * open has a first side of 0. */
hk_status hk_label_outputs_check(const hk_label_outputs *outputs, const hk_volume_form *form);

/* The outputs while they are written. Zero-initialise it. */
typedef struct {
  hk_label_outputs outputs;
  hk_label_sink sink;
  bool in_order; /* the sink must get the labels in row-major order, from one thread at a time */
  uint64_t clusters;
  hk_file_form form;
  hk_label_file file;
  hk_cursor values;
  pthread_mutex_t table_lock;
} hk_label_writing;

/* Begins the outputs once the number of clusters is known, and makes the sink that fills them. With
 * `scattered`, several threads would like to give it labels in any order. */
hk_status hk_label_writing_begin(hk_label_writing *writing, const hk_label_outputs *outputs,
                                 const hk_volume_form *form, const hk_lattice_type *type,
                                 bool phases, uint64_t clusters, bool scattered);
/* Frees the writing. If `status` is HK_OK, it first ends the label file, which the caller commits.
 * Returns the first failure. */
hk_status hk_label_writing_end(hk_label_writing *writing, hk_status status);

#endif
