/* From results to a picture, or to the script that draws it. */
#ifndef HK_PLOT_H
#define HK_PLOT_H

#include "figure/panels.h"

/* What to draw. */
typedef struct {
  const hk_results *results;
  const hk_rows_read *sizes; /* NULL, or rows of cluster sizes to draw in place of the results */
} hk_subject;

/* The extension of `path` chooses the format, and a further .gp the script. `title` may be NULL. */
hk_status hk_plot(const hk_subject *subject, hk_panel panel, const char *title, const char *path);

#endif
