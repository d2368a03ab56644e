#include "lattice/sublattice.h"

#include <stdlib.h>

#include "lattice/neighbourhood.h"

/* An integer basis in echelon form: row i is 0, or starts at column i. */
typedef struct {
  int dim;
  hk_i128 rows[HK_MAX_DIM][HK_MAX_DIM];
} basis;

/* Takes from `vector` as many of row `axis` as its entry there holds. */
static void reduce(const basis *self, int axis, hk_i128 *vector) {
  const hk_i128 *row = self->rows[axis], times = row[axis] ? vector[axis] / row[axis] : 0;
  for (int column = axis; column < self->dim; column++)
    vector[column] -= times * row[column];
}

/* Euclid's algorithm, column by column. Reducing the rows afterwards keeps their entries small. */
static void add_offset(basis *self, const hk_offset *offset) {
  hk_i128 vector[HK_MAX_DIM];
  for (int axis = 0; axis < self->dim; axis++)
    vector[axis] = offset->step[axis];
  for (int axis = 0; axis < self->dim; axis++)
    for (reduce(self, axis, vector); vector[axis] != 0; reduce(self, axis, vector))
      for (int column = axis; column < self->dim; column++) {
        const hk_i128 kept = self->rows[axis][column];
        self->rows[axis][column] = vector[column];
        vector[column] = kept;
      }
  for (int row = self->dim - 1; row-- > 0;)
    for (int axis = row + 1; axis < self->dim; axis++)
      reduce(self, axis, self->rows[row]);
}

static bool repeats_at(const basis *self, uint32_t distance) {
  for (int along = self->dim; along-- > 0;) {
    hk_i128 vector[HK_MAX_DIM] = {0};
    vector[along] = distance;
    for (int axis = along; axis < self->dim; axis++) {
      reduce(self, axis, vector);
      if (vector[axis] != 0)
        return false;
    }
  }
  return true;
}

hk_status hk_sublattice_of(const hk_lattice_type *type, hk_sublattice *sublattice) {
  HK_SCOPED hk_buffer all = {0};
  HK_TRY(hk_neighbourhood_offsets(type, &all));
  const hk_offset *offsets = all.data;
  basis found = {.dim = type->dim};
  *sublattice = (hk_sublattice){0};
  for (size_t i = 0; i < all.size / sizeof *offsets / 2; i++) {
    add_offset(&found, &offsets[i]);
    for (int axis = 0; axis < type->dim; axis++)
      sublattice->reach = HK_MAX(sublattice->reach, (uint32_t)abs(offsets[i].step[axis]));
  }
  for (int axis = 0; axis < type->dim; axis++)
    sublattice->rank += found.rows[axis][axis] != 0;
  sublattice->stride = (uint32_t)abs((int)found.rows[0][0]);
  sublattice->copies = 1;
  for (int axis = 0; axis < type->dim; axis++)
    sublattice->copies *= (uint32_t)abs((int)found.rows[axis][axis]);
  if (sublattice->rank == type->dim)
    for (sublattice->period = 1; !repeats_at(&found, sublattice->period);)
      sublattice->period++;
  return HK_OK;
}

hk_status hk_require_full_rank(const hk_lattice_type *type) {
  hk_sublattice sublattice;
  HK_TRY(hk_sublattice_of(type, &sublattice));
  if (sublattice.rank < type->dim)
    return hk_fail(HK_BAD_INPUT,
                   "the offsets fill only %d of their %d dimensions, so the lattice falls apart "
                   "and has no threshold of its own; add offsets, or write them with fewer steps",
                   sublattice.rank, type->dim);
  return HK_OK;
}
