#include "lattice/anisotropy.h"

#include <math.h>

#include "lattice/neighbourhood.h"

/* Gaussian elimination, which needs no pivoting on a covariance matrix. It overwrites the matrix.
 */
static double determinant(int dim, double matrix[HK_MAX_DIM][HK_MAX_DIM]) {
  double product = 1;
  for (int pivot = 0; pivot < dim; pivot++) {
    if (matrix[pivot][pivot] <= 0)
      return 0;
    product *= matrix[pivot][pivot];
    for (int row = pivot + 1; row < dim; row++)
      for (int column = pivot + 1; column < dim; column++)
        matrix[row][column] -= matrix[row][pivot] * matrix[pivot][column] / matrix[pivot][pivot];
  }
  return product;
}

double hk_anisotropy_of(int dim, double covariance[HK_MAX_DIM][HK_MAX_DIM]) {
  double widest = 0;
  for (int axis = 0; axis < dim; axis++)
    widest = fmax(widest, covariance[axis][axis]);
  const double volume = determinant(dim, covariance);
  return volume > 0 ? sqrt(widest / pow(volume, 1.0 / dim)) : INFINITY;
}

double hk_anisotropy(const hk_lattice_type *type) {
  const hk_neighbourhood *list = &type->neighbourhood;
  const int dim = type->dim;
  if (hk_is_net(type) || list->shells)
    return hk_is_net(type) ? type->net.anisotropy : 1;
  double covariance[HK_MAX_DIM][HK_MAX_DIM] = {{0}};
  for (size_t k = 0; k < list->count; k++) {
    const hk_offset offset = hk_offset_of_code(dim, list->forward[k]);
    for (int row = 0; row < dim; row++)
      for (int column = 0; column < dim; column++)
        covariance[row][column] += offset.step[row] * offset.step[column];
  }
  return hk_anisotropy_of(dim, covariance);
}
