/* Draws a chart through gnuplot, from a script that holds its own data. */
#ifndef HK_CLI_GNUPLOT_H
#define HK_CLI_GNUPLOT_H

#include "figure/figure.h"

typedef enum { HK_SVG, HK_PNG, HK_PDF } hk_figure_format;

/* Where a script sends its picture. */
typedef struct {
  hk_figure_format format;
  const char *name; /* of the picture, which goes beside the script; NULL for standard output */
} hk_figure_file;

/* Writes the script of a finished chart. */
void hk_gnuplot_write(FILE *script, const hk_chart *chart, const hk_figure_file *style);
/* Runs gnuplot on a script, with no shell between, and sends its standard output to `picture`.
 * Fails with HK_UNAVAILABLE if there is no gnuplot. */
hk_status hk_gnuplot_run(FILE *script, FILE *picture);

#endif
