/* Writes figures as gnuplot scripts that hold their own data. A figure has a row of panels for
 * each lattice and method. */
#ifndef HK_FIGURE_PANELS_H
#define HK_FIGURE_PANELS_H

#include "analysis/growth_fit.h"
#include "analysis/spanning_fit.h"
#include "analysis/transfer_fit.h"
#include "figure/script.h"
#include "results/read.h"
#include "results/results.h"

/* Draws one panel that the estimate supports: the curves, their data collapse, or the
 * extrapolation. */
void hk_draw_spanning(FILE *script, const hk_curves *curves, const hk_estimate *estimate,
                      hk_panel panel);
/* Draws one panel that the estimate supports: the extrapolation or the residuals. */
void hk_draw_growth(FILE *script, const hk_growth_estimate *estimate, hk_panel panel);
/* Draws the extrapolation of p(n), or as the residuals its distance from p_c. Without a fit it
 * draws p(n) alone. */
void hk_draw_transfer(FILE *script, const hk_transfer_estimate *estimate, hk_panel panel);

/* Writes the whole script for some results. It leaves out the panels that the data cannot
 * support. */
hk_status hk_figure_write_script(FILE *script, const hk_results *results,
                                 const hk_figure_style *style);

/* Writes the whole script for rows of cluster sizes, of which there is at least one. Each file
 * gets its own set of points. */
hk_status hk_sizes_write_script(FILE *script, const hk_rows_read *rows,
                                const hk_figure_style *style);

#endif
