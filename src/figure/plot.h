/* From results to a picture, or to the script that draws it. */
#ifndef HK_PLOT_H
#define HK_PLOT_H

#include "figure/figure.h"

/* The extension of `path` chooses the format, and a further .gp the script. `title` may be NULL. */
hk_status hk_plot(const hk_results *results, hk_panel panel, const char *title, const char *path);

#endif
