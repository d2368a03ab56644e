/* The numbers in the cells of a table, however a spreadsheet has saved them. `name` is the heading
 * of the column, for messages. */
#ifndef HK_RESULTS_CELLS_H
#define HK_RESULTS_CELLS_H

#include "base/number.h"

/* Reads a whole number from `low` to `high`. `decimal_mark` is the one that the row's fractions
 * use, or 0 if that is not known. A number that may or may not mean thousands is refused. */
hk_status hk_cell_count(const char *name, const char *cell, char decimal_mark, uint64_t low,
                        uint64_t high, uint64_t *count);
/* Reads a whole number that the caller can check otherwise. 1,000 and 1.000 are both a thousand,
 * and the number may have been rounded. */
hk_status hk_cell_integer(const char *name, const char *cell, hk_i128 *value);
/* Reads a number from `low` to `high`, with a decimal point or comma. */
hk_status hk_cell_real(const char *name, const char *cell, double low, double high, double *value);
/* Reads a share from 0 to 1, also as a percentage, and finds the unit of its last decimal. */
hk_status hk_cell_share(const char *name, const char *cell, double *share, double *last_place);

#endif
