/* The estimate of Kotwica, Gronek and Malarz: the local minimum, where the curves cross, of
 *
 *   lambda(p) = sum over i != j of (H_i - H_j)^2,   H = W + 1/W. */
#ifndef HK_LAMBDA_H
#define HK_LAMBDA_H

#include "analysis/curves.h"

/* The first curve that enters. All do that have the largest size's grid; of the others, only those
 * of at least a quarter of its size, as far smaller ones cross it elsewhere and would dominate. */
size_t hk_lambda_first_size(const hk_curves *curves);

/* NAN where a curve is 0 or does not reach. */
double hk_lambda(const hk_curves *curves, double p);

/* Looks at the points of the largest size. NULL if found, else the reason why not. With `strict`,
 * the curves must change order by more than chance. */
const char *hk_lambda_minimum(const hk_curves *curves, bool strict, double *p_c, double *step);

#endif
