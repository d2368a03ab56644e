/* The file of `grow`. */
#ifndef HK_GROWTH_FILE_H
#define HK_GROWTH_FILE_H

#include "analysis/sums.h"
#include "results/columns.h"

extern const hk_columns hk_growth_columns;

/* One line. Its range's `last` is the line's own stage, and has no `stages`. */
typedef struct {
  hk_growth range;
  hk_stage_sums sums;
  const char *file;
  size_t line;
} hk_growth_row;

hk_status hk_growth_read_row(const hk_csv_layout *layout, const hk_cells *cells, hk_growth_row *row,
                             const char **extra);
/* Groups rows into ranges. Refuses one that lacks a mass, and any sample that would count twice. */
hk_status hk_growth_assemble(hk_growth_row *rows, size_t count, hk_growths *growths);

void hk_growths_print(FILE *file, const hk_growths *growths);

#endif
