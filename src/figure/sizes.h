/* The figure of cluster sizes. */
#ifndef HK_FIGURE_SIZES_H
#define HK_FIGURE_SIZES_H

#include "figure/script.h"
#include "results/sizes_file.h"

/* One set of points for each file among the rows, of which there is at least one. */
hk_status hk_sizes_write_script(FILE *script, const hk_size_row *rows, size_t count,
                                const hk_figure_style *style);

#endif
