/* Figures, as gnuplot scripts that hold their own data. */
#ifndef HK_FIGURE_H
#define HK_FIGURE_H

#include "analysis/counts.h"
#include "figure/script.h"

/* One row of panels for each family and method, without those that the data cannot support. */
hk_status hk_figure_write_script(FILE *script, const hk_results *results,
                                 const hk_figure_style *style);

#endif
