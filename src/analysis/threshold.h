/* What an extrapolation finds, by any method. */
#ifndef HK_THRESHOLD_H
#define HK_THRESHOLD_H

typedef struct {
  const char *missing; /* NULL, or why the data do not support it */
  const char *warning;
  double p_c, error, statistical, systematic;
  double chi2;
  int degrees;    /* of freedom */
  double quality; /* the chance of that chi-squared or a worse one */
} hk_threshold;

#define HK_NOT_FULL_RANK "the offsets do not fill their dimension, whose exponents do not hold then"

#endif
