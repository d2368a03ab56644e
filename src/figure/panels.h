/* The panels of one lattice. Each function draws one that the estimate supports. */
#ifndef HK_PANELS_H
#define HK_PANELS_H

#include "analysis/growth_fit.h"
#include "analysis/spanning_fit.h"
#include "figure/script.h"
#include "results/read.h"
#include "results/results.h"

/* The curves, their collapse or the extrapolation. */
void hk_draw_spanning(FILE *script, const hk_curves *curves, const hk_estimate *estimate,
                      hk_panel panel);
/* The extrapolation or the residuals. */
void hk_draw_growth(FILE *script, const hk_growth_estimate *estimate, hk_panel panel);

/* Figures, as gnuplot scripts that hold their own data. */

/* One row of panels for each family and method, without those that the data cannot support. */
hk_status hk_figure_write_script(FILE *script, const hk_results *results,
                                 const hk_figure_style *style);

/* The figure of cluster sizes. */

/* One set of points for each file among the rows, of which there is at least one. */
hk_status hk_sizes_write_script(FILE *script, const hk_rows_read *rows,
                                const hk_figure_style *style);

#endif
