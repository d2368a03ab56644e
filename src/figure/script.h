/* The parts of a gnuplot script that every figure has, and the running of gnuplot. */
#ifndef HK_FIGURE_SCRIPT_H
#define HK_FIGURE_SCRIPT_H

#include "base/status.h"
#include <stdbool.h>
#include <stdio.h>

typedef enum { HK_SVG, HK_PNG, HK_PDF } hk_figure_format;
typedef enum {
  HK_ALL_PANELS,
  HK_CURVES_PANEL,
  HK_COLLAPSE_PANEL,
  HK_EXTRAPOLATION_PANEL,
  HK_RESIDUALS_PANEL
} hk_panel;

typedef struct {
  hk_figure_format format;
  hk_panel panel;
  const char *title; /* NULL, or any text */
  const char *name;  /* of the picture, which goes beside the script; NULL for standard output */
} hk_figure_style;

/* Starts a script for a grid of panels. */
void hk_script_begin(FILE *script, const hk_figure_style *style, size_t rows, int columns);
/* Writes any text as a gnuplot string, so that it stays text. */
void hk_script_text(FILE *script, const char *text);
/* Sets the range of `axis`, which is x or y, with ticks at 1, 2 or 5 times a power of ten. */
void hk_script_axis(FILE *script, char axis, double low, double high, int most_ticks);
/* The number of styles, each a colour and a mark for points. The darkest colour comes first. */
enum { HK_STYLES = 7 };
/* Writes the colour of a style, and with `marked` its mark. */
void hk_script_style(FILE *script, size_t style, bool marked);

/* Runs gnuplot on a script, with no shell between, and sends its standard output to `picture`.
 * Fails with HK_UNAVAILABLE if there is no gnuplot. */
hk_status hk_gnuplot_run(FILE *script, FILE *picture);

#endif
