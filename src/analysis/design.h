/* Planning a threshold run from what its sizes have shown so far. */
#ifndef HK_DESIGN_H
#define HK_DESIGN_H

#include "lattice/lattice_type.h"

typedef struct {
  double side;
  double location, width; /* of its critical values */
  double samples;
  double cost; /* a worker's seconds a sample */
} hk_size_profile;

/* What to expect of a larger size, from at least one by rising size. */
hk_size_profile hk_predict_size(const hk_size_profile *sizes, size_t count, const hk_family *family,
                                double side);

/* The total samples to reach at each size with `seconds` more of workers' time. */
void hk_plan_samples(const hk_size_profile *sizes, size_t count, const hk_family *family,
                     double seconds, double *samples);

#endif
