/* Reads results files into rows. A file may hold several tables end to end, in CSV or in the layout
 * of the program of Kotwica et al. (2019). */
#ifndef HK_RESULTS_READ_H
#define HK_RESULTS_READ_H

#include <stdio.h>

#include "results/rows.h"

/* Appends the rows of an open file. A failure names the file and the line. `name` is borrowed. */
hk_status hk_results_parse(FILE *file, const char *name, hk_rows_read *rows);
/* Appends the rows of the files at `paths`, which are borrowed. A path of "-" is standard input. */
hk_status hk_rows_load(const char *const *paths, size_t count, hk_rows_read *rows);

#endif
