/* The universal critical exponents of percolation that fits and figures take as given.
 *
 * Those of two dimensions are exact. In 3D, 1/nu and d_f are from Wang et al. (arXiv:1302.0421),
 * and in 4D 1/nu is from arXiv:2004.11289; the others are from secondary sources. From six
 * dimensions on they are those of mean-field theory. In 6D itself the corrections are logarithms,
 * which act as other exponents over any range that can be reached; wide uncertainties and small
 * corrections to scaling stand in for them. */
#ifndef HK_LATTICE_EXPONENTS_H
#define HK_LATTICE_EXPONENTS_H

#include "lattice/lattice_type.h"

typedef struct {
  double inverse_nu, inverse_nu_uncertainty;
  double d_f; /* the fractal dimension of clusters */
  double sigma, sigma_uncertainty;
  double omega, mass_omega; /* of the leading correction to scaling, in a length and in a mass */
} hk_universal_exponents;

/* Returns the exponents of a dimension of 2 or more. */
static inline hk_universal_exponents hk_universal_exponents_of(int dim) {
  static const hk_universal_exponents by_dim[] = {
      {0.75, 0, 91.0 / 48, 36.0 / 91, 0, 1.5, 72.0 / 91},
      {1.1410, 0.0015, 2.52295, 0.4524, 0.0006, 1.2, 0.64},
      {1.461, 0.005, 3.0446, 0.4799, 0.0016, 1.2, 0.40},
      {1.743, 0.010, 3.5260, 0.4943, 0.0028, 0.95, 0.27},
      {2, 0.15, 4, 0.5, 0.005, 0.5, 0.12}};
  return by_dim[HK_MIN(dim, 6) - HK_MIN_DIM];
}

#endif
