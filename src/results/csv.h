/* Reads the header and the rows of a CSV table by its schema. Columns are found by name, in any
 * order. Each function sets `*extra` if it meets cells that are not the schema's. */
#ifndef HK_RESULTS_CSV_H
#define HK_RESULTS_CSV_H

#include "base/text.h"
#include "results/schema.h"

/* Where a file has the columns of one kind of results. */
typedef struct {
  hk_result_kind kind;
  char separator;
  bool has_nets;
  size_t width;                     /* the cells up to the last column of the schema */
  size_t position[HK_MOST_COLUMNS]; /* of each column, or SIZE_MAX if the file lacks it */
} hk_csv_layout;

/* Sets `*is_header` if `line` is a header, and then the layout of the kind that fits it best.
 * `cells` is working space. */
hk_status hk_csv_read_header(const char *line, hk_cells *cells, hk_csv_layout *layout,
                             bool *is_header, const char **extra);
/* Reads and checks one row. `series` gets no grid and no sums; `sums` has room for the schema's. */
hk_status hk_csv_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_series *series,
                          double *point, hk_i128 *sums, const char **extra);

#endif
