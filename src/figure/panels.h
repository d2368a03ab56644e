/* The panels of one lattice. Each function draws one that the estimate supports. */
#ifndef HK_PANELS_H
#define HK_PANELS_H

#include "analysis/estimate.h"
#include "analysis/growth_fit.h"
#include "figure/script.h"

/* The curves, their collapse or the extrapolation. */
void hk_draw_spanning(FILE *script, const hk_curves *curves, const hk_estimate *estimate,
                      hk_panel panel);
/* The extrapolation or the residuals. */
void hk_draw_growth(FILE *script, const hk_growth_estimate *estimate, hk_panel panel);

#endif
