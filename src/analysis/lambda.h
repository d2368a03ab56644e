/* The estimate of Kotwica, Gronek and Malarz (2019): the local minimum, where the curves cross, of
 *
 *   lambda(p) = sum over i != j of (H_i - H_j)^2,   H = W + 1/W. */
#ifndef HK_ANALYSIS_LAMBDA_H
#define HK_ANALYSIS_LAMBDA_H

#include "analysis/curves.h"

/* Returns the index of the first curve that enters lambda. All curves on the largest size's grid
 * enter. Of the others only those of at least a quarter of that size do, because far smaller sizes
 * cross it elsewhere and would dominate. */
size_t hk_lambda_first_size(const hk_curves *curves);

/* Returns lambda(p), or NAN where a curve is 0 or does not reach `p`. */
double hk_lambda(const hk_curves *curves, double p);

/* Finds the minimum among the points of the largest size, and the grid's step there. Returns NULL,
 * or else the reason why there is none. With `strict`, the curves must change order by more than
 * chance. */
const char *hk_lambda_minimum(const hk_curves *curves, bool strict, double *p_c, double *step);

#endif
