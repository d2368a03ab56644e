/* What a user can choose of a figure. */
#ifndef HK_FIGURE_OPTIONS_H
#define HK_FIGURE_OPTIONS_H

#include <stdbool.h>

typedef enum {
  HK_ALL_PANELS,
  HK_CURVES_PANEL,
  HK_COLLAPSE_PANEL,
  HK_EXTRAPOLATION_PANEL,
  HK_RESIDUALS_PANEL,
  HK_STRENGTH_PANEL,
  HK_MEAN_SIZE_PANEL,
  HK_STRENGTH_COLLAPSE_PANEL,
  HK_MEAN_SIZE_COLLAPSE_PANEL
} hk_panel_choice;

/* The names that --panel takes, in the order of hk_panel_choice, followed by NULL. */
extern const char *const hk_panel_names[];

typedef struct {
  hk_panel_choice panel;
  const char *title; /* NULL, or any text */
  bool shows_lambda;
  double p_c, inverse_nu, d_f, gamma_over_nu, tau; /* each is 0 unless given */
} hk_figure_options;

#endif
