/* Results files, and the layout of the paper's program. */
#ifndef HK_RESULTS_H
#define HK_RESULTS_H

#include <stdio.h>

#include "analysis/counts.h"

/* One line of counts. */
typedef struct {
  const hk_series *series; /* among the sources */
  double p;
  uint64_t spanning;
  const char *file;
  size_t line;
} hk_row;

/* Zero-initialise it. */
typedef struct {
  hk_buffer rows;        /* hk_row */
  hk_buffer sources;     /* hk_series *, with neither grid nor counts */
  hk_buffer growth_rows; /* hk_growth_row */
  hk_buffer size_rows;   /* hk_size_row */
  /* NULL, or something in the files that writing the counts back would lose. */
  const char *extra;
  bool can_be_continued; /* some rows are of a sweep or of growth, in CSV */
} hk_rows_read;

/* Appends the rows of one file; a failure names the file and the line. `name` is borrowed. */
hk_status hk_results_parse(FILE *file, const char *name, hk_rows_read *rows);
/* The same for several paths, of which "-" is standard input. */
hk_status hk_rows_load(const char *const *paths, size_t count, hk_rows_read *rows);
/* Groups rows into series. Refuses any sample that would count twice, and cluster sizes. */
hk_status hk_results_assemble(hk_rows_read *rows, hk_results *results);
void hk_rows_free(hk_rows_read *rows);
/* Loads and assembles one file, and gives the `extra` of its rows. */
hk_status hk_results_load(const char *path, hk_results *results, const char **extra);

/* One table for each kind that they have, or for the kind expected. */
hk_status hk_results_print(FILE *file, const hk_results *results);
void hk_results_print_as_paper(FILE *file, const hk_series *series, double seconds);

#endif
