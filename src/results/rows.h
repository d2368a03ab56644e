/* The rows of results files, between reading them and pooling them into series. */
#ifndef HK_RESULTS_ROWS_H
#define HK_RESULTS_ROWS_H

#include "results/results.h"

/* The rows of any number of files. Zero-initialise it. */
typedef struct {
  hk_buffer rows;    /* hk_stored_row */
  hk_buffer sums;    /* hk_i128 */
  hk_buffer sources; /* hk_series *, without grids or sums, which the rows share */
  uint32_t kinds;    /* a bit for each hk_result_kind that has rows */
  /* NULL, or names something in the files that writing their results back would lose. */
  const char *extra;
  bool can_be_continued; /* some rows, perhaps damaged ones, are those of a checkpoint */
} hk_rows_read;

/* The buffer of sums moves as it grows, so a row is stored with the index of its first sum. */
typedef struct {
  hk_row row;
  size_t first_sum;
} hk_stored_row;

/* Returns the number of rows that have been read. */
static inline size_t hk_rows_count(const hk_rows_read *rows) {
  return rows->rows.size / sizeof(hk_stored_row);
}

/* Returns one row, which is valid until more are read. */
static inline hk_row hk_row_at(const hk_rows_read *rows, size_t index) {
  hk_stored_row stored = ((const hk_stored_row *)rows->rows.data)[index];
  stored.row.sums = (const hk_i128 *)rows->sums.data + stored.first_sum;
  return stored.row;
}

/* Sorts the rows and adds them to `results`. Refuses any sample that would count twice, and kinds
 * of results that do not pool. */
hk_status hk_results_assemble(hk_rows_read *rows, hk_results *results);
/* Frees the rows, also after a failure to read them. */
void hk_rows_free(hk_rows_read *rows);

#endif
