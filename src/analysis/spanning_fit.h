/* The two estimates of a threshold from spanning or wrapping counts: the minimum of lambda(p), and
 * finite-size scaling. Their errors come from a seeded bootstrap, so the same counts always give
 * the same numbers. */
#ifndef HK_ANALYSIS_SPANNING_FIT_H
#define HK_ANALYSIS_SPANNING_FIT_H

#include "analysis/curves.h"
#include "analysis/scaling.h"
#include "analysis/statistics.h"

/* `missing` is NULL, or says why the data do not support the estimate. */
typedef struct {
  const char *missing;
  double p_c, error;
} hk_lambda_estimate;

/* Whether a size enters the fit, or why not. */
typedef enum {
  HK_SIZE_FITTED,
  HK_SIZE_JOINS_OTHERWISE,
  HK_SIZE_LACKS_SAMPLES,
  HK_SIZE_MISSES_RISE,
  HK_SIZE_USES
} hk_size_use;

typedef struct {
  hk_threshold found;
  hk_size_use uses[HK_MAX_SIZES]; /* for each size of the curves */
  double low_level, high_level;   /* the band of W whose quantiles are averaged */
  hk_pseudo_critical_points pseudo_points;
  hk_extrapolation fit;
} hk_scaling_estimate;

typedef struct {
  hk_lambda_estimate lambda;
  hk_scaling_estimate scaling;
} hk_estimate;

/* Makes both estimates. It uses the curves as working space, and restores them. */
void hk_estimate_threshold(hk_curves *curves, hk_estimate *estimate);

#endif
