/* The panels of each kind of results. Each function adds those that the chart's options ask for,
 * and fails if it is asked for one by name that its data cannot support. */
#ifndef HK_FIGURE_PANELS_H
#define HK_FIGURE_PANELS_H

#include "analysis/estimates.h"
#include "figure/figure.h"
#include "results/rows.h"

/* Adds W(p; L), its collapse and the extrapolation to infinite L, for the spanning counts of one
 * lattice. */
hk_status hk_draw_spanning(hk_chart *chart, const hk_results *counts);
/* Adds the extrapolation to infinite mass and its residuals, for the growth sums of one lattice. */
hk_status hk_draw_growth(hk_chart *chart, const hk_results *sums);
/* Adds the extrapolation of p(n) and its distance from p_c, for the roots of one lattice. */
hk_status hk_draw_transfer(hk_chart *chart, const hk_results *roots);
/* Adds the strength, the mean size and W with their collapses, for the curves of one lattice.
 * `known` is the best threshold of that lattice that the figure's results give. */
hk_status hk_draw_curves(hk_chart *chart, const hk_results *curves, const hk_threshold *known);
/* Adds the power laws of one lattice at its threshold, and the same divided by their powers. */
hk_status hk_draw_exponents(hk_chart *chart, const hk_exponent_estimate *estimate);
/* Adds the distribution of cluster sizes, or of the largest cluster, with a trace for each file. */
hk_status hk_draw_distribution(hk_chart *chart, const hk_rows_read *rows);

/* Returns whether a panel is to be drawn. `obstacle` is NULL, or why it cannot be; if it was asked
 * for by name, that then becomes the chart's failure. */
bool hk_wants_panel(hk_chart *chart, hk_panel_choice panel, const hk_lattice_type *type,
                    const char *obstacle);
/* Returns a panel with the labels of its axes, whose title names the lattice as people do. */
hk_panel hk_panel_for(const hk_lattice_type *type, const char *x, const char *y);
/* Adds an extrapolated threshold at x = 0, with its value in the legend. */
void hk_mark_threshold(hk_chart *chart, const hk_threshold *found);
/* Returns the panel of a collapse, which shows the rise of the largest curve with some margin. Its
 * x is (p - p_c) L^inverse_nu. */
hk_panel hk_collapse_panel(const hk_curves *curves, double p_c, double inverse_nu, double margin,
                           const char *y);

#endif
