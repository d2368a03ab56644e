/* The layout of the Fortran program of Kotwica et al. (2019): lines that start with #, and rows of
 * p and W. The five-number form of hkperc writes it too, and adds its seed. */
#ifndef HK_RESULTS_PAPER_H
#define HK_RESULTS_PAPER_H

#include <stdio.h>

#include "base/text.h"
#include "results/rows.h"

/* One block of that layout, from its "# 4D: ..." line on. */
typedef struct {
  hk_series series;
  size_t first_source; /* the block's first among the sources of the rows */
  uint64_t hash;       /* of the block's text */
} hk_paper_block;

/* Returns whether a line, split at blanks, is the first of a block. */
bool hk_paper_is_title(const hk_cells *words);
/* Starts a block from its first line. */
hk_status hk_paper_begin(const hk_cells *words, const hk_rows_read *rows, hk_paper_block *block);
/* Reads a further line. If it is a row, sets `*is_row`, `*p` and the count `*spanning`. */
hk_status hk_paper_read_line(hk_paper_block *block, const hk_cells *words, double *p,
                             hk_i128 *spanning, bool *is_row);
/* Ends a block. A run without a seed gets the hash of its text as its seed, so that two copies of
 * it are not both counted. */
void hk_paper_end(const hk_paper_block *block, hk_rows_read *rows);

/* Prints spanning counts in that layout, with `seconds` in the closing line. */
void hk_results_print_as_paper(FILE *file, const hk_series *series, double seconds);

#endif
