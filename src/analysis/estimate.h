/* Both estimates of a threshold, with their errors. The same counts give the same figures. */
#ifndef HK_ESTIMATE_H
#define HK_ESTIMATE_H

#include "analysis/curves.h"
#include "analysis/scaling.h"

/* `missing` is NULL, or says why the data do not support the estimate. */
typedef struct {
  const char *missing;
  double p_c, error;
} hk_lambda_estimate;

typedef struct {
  const char *missing, *warning;
  double p_c, error, statistical, systematic;
  double low_level, high_level; /* the band of W whose quantiles are averaged */
  hk_locations locations;
  hk_extrapolation fit;
  int degrees;    /* of freedom of the best fit */
  double quality; /* the chance of its chi-squared or a worse one */
} hk_scaling_estimate;

typedef struct {
  hk_lambda_estimate lambda;
  hk_scaling_estimate scaling;
} hk_estimate;

/* Uses the curves as working space, and restores them. */
void hk_estimate_threshold(hk_curves *curves, hk_estimate *estimate);

#endif
