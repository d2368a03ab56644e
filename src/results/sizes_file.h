/* The file of --sizes. */
#ifndef HK_SIZES_FILE_H
#define HK_SIZES_FILE_H

#include "base/output.h"
#include "labelling/size_histogram.h"
#include "results/columns.h"

extern const hk_columns hk_size_columns;

typedef struct {
  hk_size_count found;
  const char *file;
  size_t line;
} hk_size_row;

hk_status hk_sizes_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_size_row *row);
/* Begins and commits `output`. */
hk_status hk_sizes_write(const hk_census *census, hk_output *output);

#endif
