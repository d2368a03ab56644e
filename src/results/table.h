/* The two layouts of spanning counts that hk_results_parse meets, a line at a time. */
#ifndef HK_RESULTS_TABLE_H
#define HK_RESULTS_TABLE_H

#include "results/columns.h"
#include "results/results.h"

extern const hk_columns hk_sweep_columns;
hk_status hk_csv_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_series *series,
                          hk_row *row, const char **extra);

/* By source, then by the samples. */
int hk_compare_ranges(const hk_series *a, const hk_series *b);

/* A block of the paper's layout, from its "# 4D: ..." line on. */
typedef struct {
  hk_series series;
  size_t first_source; /* among those read */
  uint64_t hash;
} hk_paper_block;

bool hk_paper_is_title(const hk_cells *words);
hk_status hk_paper_begin(const hk_cells *words, const hk_rows_read *rows, hk_paper_block *block);
/* Sets `*is_row`, and if so `row`, which is of the block's series. */
hk_status hk_paper_read_line(hk_paper_block *block, const hk_cells *words, hk_row *row,
                             bool *is_row);
void hk_paper_end(const hk_paper_block *block, hk_rows_read *rows);

#endif
