/* Plans a search for a threshold by finite-size scaling: which size to try next, and how to share
 * the time among the sizes so that the error of the extrapolation is smallest. */
#ifndef HK_ANALYSIS_DESIGN_H
#define HK_ANALYSIS_DESIGN_H

#include "lattice/lattice_type.h"

/* What the samples of one size have shown so far. */
typedef struct {
  double side;
  double pseudo_p_c, width; /* the mean and the spread of its samples' critical values */
  double samples;
  double cost; /* the seconds that one worker takes for a sample */
} hk_size_profile;

/* Predicts the profile of a larger `side` from `count` known ones, which are at least one and are
 * sorted by rising size. */
hk_size_profile hk_predict_size(const hk_size_profile *sizes, size_t count,
                                const hk_lattice_type *type, double side);

/* Sets `samples` to the total that each size should reach, given `seconds` more of the workers'
 * time. */
void hk_plan_samples(const hk_size_profile *sizes, size_t count, const hk_lattice_type *type,
                     double seconds, double *samples);

#endif
