/* Columns found by name, and the numbers in their cells, however a spreadsheet saved them. */
#ifndef HK_COLUMNS_H
#define HK_COLUMNS_H

#include "base/text.h"

enum { HK_MOST_COLUMNS = 48 };

/* One kind of table. */
typedef struct {
  const char *const *names;
  int count, required; /* the first so many */
} hk_columns;

typedef struct {
  const hk_columns *columns;
  char separator;
  size_t width;                     /* up to the last column that we write */
  size_t position[HK_MOST_COLUMNS]; /* of each column, or SIZE_MAX */
} hk_csv_layout;

/* If `line` is a header, sets `*is_header` and the layout of the one of `count` kinds that it fits
 * best. Here and below, `*extra` is set if there is something in other cells. */
hk_status hk_csv_read_header(const char *line, const hk_columns *const *kinds, size_t count,
                             hk_cells *cells, hk_csv_layout *layout, bool *is_header,
                             const char **extra);
/* Points `cell` at each column's text, which is empty where the table lacks the column. */
hk_status hk_csv_pick_cells(const hk_csv_layout *layout, const hk_cells *cells, const char **cell,
                            const char **extra);

/* `decimal_mark` is the one that the row's fractions use, or 0 if that is not known. */
hk_status hk_cell_count(const char *name, const char *cell, char decimal_mark, uint64_t low,
                        uint64_t high, uint64_t *count);
/* For a number that the caller can check: 1,000 and 1.000 are a thousand, and it may have been
 * rounded. */
hk_status hk_cell_integer(const char *name, const char *cell, hk_i128 *value);
/* From 0 to 1, with the unit of its last decimal. */
hk_status hk_cell_share(const char *name, const char *cell, double *share, double *last_place);

#endif
