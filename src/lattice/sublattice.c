#include "lattice/sublattice.h"

#include <stdlib.h>

#include "lattice/neighbourhood.h"

/* Entries stay below this, so that their products cannot overflow. */
#define LARGEST_ENTRY ((hk_i128)1 << 62)

static hk_i128 size_of(hk_i128 number) {
  return number < 0 ? -number : number;
}

/* Takes from `vector` as many of row `axis` as its entry there holds. */
static void reduce(hk_basis *self, int axis, hk_i128 *vector) {
  const hk_i128 *row = self->rows[axis], times = row[axis] ? vector[axis] / row[axis] : 0;
  for (int column = axis; times != 0 && column < self->dim; column++) {
    vector[column] -= times * row[column];
    self->overflowed |= size_of(vector[column]) > LARGEST_ENTRY;
    vector[column] = self->overflowed ? 0 : vector[column];
  }
}

/* Euclid's algorithm, column by column. Reducing the rows afterwards keeps their entries small. */
void hk_basis_add(hk_basis *basis, const int *steps) {
  hk_i128 vector[HK_MAX_NET_DIM];
  bool changed = false;
  for (int axis = 0; axis < basis->dim; axis++)
    vector[axis] = steps[axis];
  for (int axis = 0; axis < basis->dim; axis++)
    for (reduce(basis, axis, vector); vector[axis] != 0; reduce(basis, axis, vector))
      for (int column = axis; column < basis->dim; column++, changed = true) {
        const hk_i128 kept = basis->rows[axis][column];
        basis->rows[axis][column] = vector[column];
        vector[column] = kept;
      }
  for (int row = basis->dim - 1; changed && row-- > 0;)
    for (int axis = row + 1; axis < basis->dim; axis++)
      reduce(basis, axis, basis->rows[row]);
}

/* Returns the least multiple of `distance` at which a basis of full rank repeats along an axis.
 * The sublattice holds `copies` times any vector, so entries count modulo that. */
static uint64_t period_along(hk_basis *self, int along, uint64_t distance, uint32_t copies) {
  hk_i128 vector[HK_MAX_NET_DIM] = {0};
  vector[along] = distance;
  for (int axis = along; axis < self->dim; axis++) {
    reduce(self, axis, vector);
    const uint32_t pivot = (uint32_t)size_of(self->rows[axis][axis]);
    const uint32_t factor = pivot / HK_MAX(hk_gcd(pivot, (uint32_t)size_of(vector[axis])), 1);
    distance *= factor;
    for (int column = axis; column < self->dim; column++)
      vector[column] = vector[column] * factor % (hk_i128)copies;
    reduce(self, axis, vector);
  }
  return distance;
}

hk_status hk_basis_describe(hk_basis *basis, hk_sublattice *sublattice) {
  double copies = 1;
  sublattice->rank = 0;
  for (int axis = 0; axis < basis->dim; axis++) {
    sublattice->rank += basis->rows[axis][axis] != 0;
    copies *= (double)size_of(basis->rows[axis][axis]);
  }
  if (basis->overflowed || copies > INT32_MAX)
    return hk_fail(HK_BAD_INPUT,
                   "the shifts split the net into more than 2^31 copies, or its basis "
                   "is too sheared to tell; give it in a smaller cell");
  sublattice->copies = (uint32_t)copies;
  sublattice->period = copies > 0;
  for (int axis = 0; copies > 1 && axis < basis->dim; axis++)
    sublattice->period =
        (uint32_t)period_along(basis, axis, sublattice->period, sublattice->copies);
  return HK_OK;
}

hk_status hk_sublattice_of(const hk_lattice_type *type, hk_sublattice *sublattice) {
  HK_SCOPED hk_buffer all = {0};
  hk_basis found = {.dim = type->dim};
  *sublattice = type->net.sublattice;
  if (hk_is_net(type))
    return HK_OK;
  HK_TRY(hk_neighbourhood_offsets(type, &all));
  const hk_offset *offsets = all.data;
  for (size_t i = 0; i < all.size / sizeof *offsets / 2; i++) {
    hk_basis_add(&found, offsets[i].step);
    for (int axis = 0; axis < type->dim; axis++)
      sublattice->reach = HK_MAX(sublattice->reach, (uint32_t)abs(offsets[i].step[axis]));
  }
  sublattice->stride = (uint32_t)size_of(found.rows[0][0]);
  return hk_basis_describe(&found, sublattice);
}

hk_status hk_require_full_rank(const hk_lattice_type *type) {
  hk_sublattice sublattice;
  HK_TRY(hk_sublattice_of(type, &sublattice));
  if (sublattice.rank < type->dim && !hk_is_net(type))
    return hk_fail(HK_BAD_INPUT,
                   "the offsets fill only %d of their %d dimensions, so the lattice falls apart "
                   "and has no threshold of its own; add offsets, or write them with fewer steps",
                   sublattice.rank, type->dim);
  return HK_OK;
}
