/* Figures, as gnuplot scripts that hold their own data. */
#ifndef HK_FIGURE_H
#define HK_FIGURE_H

#include <stdio.h>

#include "analysis/counts.h"

typedef enum { HK_SVG, HK_PNG, HK_PDF } hk_figure_format;
typedef enum { HK_ALL_PANELS, HK_CURVES_PANEL, HK_COLLAPSE_PANEL, HK_EXTRAPOLATION_PANEL } hk_panel;

typedef struct {
  hk_figure_format format;
  hk_panel panel;
  const char *title; /* NULL, or any text */
  const char *name;  /* of the picture, which goes beside the script; NULL for standard output */
} hk_figure_style;

/* One row of panels for each family, without those that the data cannot support. */
hk_status hk_figure_write_script(FILE *script, const hk_results *results,
                                 const hk_figure_style *style);

#endif
