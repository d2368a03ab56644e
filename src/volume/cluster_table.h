/* The table of clusters: the size, bounding box, spanning and centre of each, gathered from the
 * labels as they are written. */
#ifndef HK_VOLUME_CLUSTER_TABLE_H
#define HK_VOLUME_CLUSTER_TABLE_H

#include <stdio.h>

#include "base/paged.h"
#include "base/stop.h"
#include "io/form.h"
#include "labelling/statistics.h"

/* Zero-initialise it, and set the limit of its budget. */
typedef struct {
  hk_budget budget; /* rows beyond it spill to disk */
  hk_volume_form form;
  uint32_t wraps; /* a bit for each axis */
  bool phases;
  double voxel_volume; /* 0 if it is unknown */
  uint64_t clusters;
  hk_paged rows;
  uint32_t at[HK_MAX_DIM]; /* the next site */
} hk_cluster_table;

/* Empties the table, and makes room for so many clusters of a volume. */
hk_status hk_cluster_table_start(hk_cluster_table *table, const hk_volume_form *form,
                                 const hk_lattice_type *type, bool phases, double voxel_volume,
                                 uint64_t clusters);
/* Takes the labels of `count` sites from site `first` on. `values` are the elements of the same
 * sites, and count only for phases. */
void hk_cluster_table_add(hk_cluster_table *table, uint64_t first, const void *labels,
                          size_t label_bytes, const void *values, size_t count);
/* Writes the table as CSV. `stop` may be NULL. */
hk_status hk_cluster_table_write(const hk_cluster_table *table, FILE *file, hk_stop *stop);
/* Writes one number for each cluster, from the column with that heading. An empty cell is NaN. */
hk_status hk_cluster_table_column(const hk_cluster_table *table, const char *heading,
                                  double *cells);
/* Writes each cluster's value, as an element of the volume's type. It is only for phases. */
hk_status hk_cluster_table_values(const hk_cluster_table *table, void *values);

/* The clusters of one phase. The statistics lack their windings. */
typedef struct {
  uint64_t element;
  double value;
  hk_statistics statistics;
} hk_phase;

/* Fills an empty list with an hk_phase for each value of a table of phases, rising. */
hk_status hk_cluster_table_phases(const hk_cluster_table *table, hk_buffer *phases);
/* Frees the rows, and keeps the budget. */
void hk_cluster_table_free(hk_cluster_table *table);

#endif
