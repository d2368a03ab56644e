/* Lays out the figure of some rows of results, with rows of panels for each lattice and method. */
#ifndef HK_FIGURE_LAYOUT_H
#define HK_FIGURE_LAYOUT_H

#include "figure/figure.h"
#include "results/rows.h"

/* Fills and finishes an empty chart. It leaves out the panels that the data cannot support. Growth
 * and transfer matrices that come with curves or exponents of their lattice only give those their
 * threshold. */
hk_status hk_chart_of_rows(hk_rows_read *rows, hk_chart *chart);

#endif
