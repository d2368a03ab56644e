/* Draws results as a picture through gnuplot, or writes the script that draws it. */
#ifndef HK_FIGURE_PLOT_H
#define HK_FIGURE_PLOT_H

#include "figure/panels.h"

/* What to draw. */
typedef struct {
  const hk_results *results;
  const hk_rows_read *sizes; /* NULL, or rows of cluster sizes to draw in place of the results */
} hk_subject;

/* Draws the subject into the file at `path`, whose extension chooses the format. A further .gp
 * asks for the script alone. `title` may be NULL. */
hk_status hk_plot(const hk_subject *subject, hk_panel panel, const char *title, const char *path);

#endif
