/* Results as tables of typed cells, one table for each kind that they hold, and as CSV. */
#ifndef HK_RESULTS_TABLE_H
#define HK_RESULTS_TABLE_H

#include <stdio.h>

#include "base/output.h"
#include "labelling/size_histogram.h"
#include "lattice/names.h"
#include "results/results.h"

typedef struct {
  const hk_column *columns[HK_MOST_COLUMNS];
  size_t column_count;
  hk_buffer rows; /* hk_row, in the order of the file; the owner releases it */
} hk_table;

/* Only the member of the column's type is set. */
typedef struct {
  hk_i128 integer;
  double real;
  hk_long_name text;
} hk_table_cell;

/* Returns a table without rows, with those columns of their kind that apply to `count` series. */
hk_table hk_table_for(const hk_series *series, size_t count);
/* Makes table number `index` of the results, which it borrows. Results without any series have one
 * table without rows. A table past the last has no columns. */
hk_status hk_table_of(const hk_results *results, size_t index, hk_table *table);
/* Finds the cell of a row in a column. A fraction is rounded as it is in the file. */
void hk_cell_of(const hk_column *column, const hk_row *row, hk_table_cell *cell);

/* Returns the cell that holds a lattice's fingerprint. */
hk_text hk_fingerprint_name(const hk_lattice_type *type);
/* Prints a user's text as one cell of CSV. What a spreadsheet would run as a formula gets an
 * apostrophe before it. */
void hk_print_text_cell(FILE *file, const char *text);
/* Prints one line of CSV: the row, or the header if `row` is NULL. */
void hk_table_print_line(FILE *file, const hk_table *table, const hk_row *row);
/* Prints all tables of the results as CSV, one after the other. */
hk_status hk_results_print(FILE *file, const hk_results *results);
/* Writes a size histogram as the whole contents of `output`, and commits it. */
hk_status hk_sizes_write(const hk_histogram *histogram, hk_output *output);

#endif
