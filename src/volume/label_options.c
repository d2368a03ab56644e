#include "volume/label_options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/number.h"

/* Up to rank 3, the offsets with that many steps of 1 are the first shells. */
static hk_lattice_type of_rank(int dim, int rank) {
  hk_lattice_type type = hk_lattice_type_of(HK_MAX(dim, HK_MIN_DIM));
  type.neighbourhood.shells = rank > 3 ? HK_MOORE : (2U << HK_MIN(rank, dim)) - 2;
  return type;
}

hk_status hk_connectivity_of(uint32_t number, int dim, hk_neighbourhood *neighbourhood) {
  const int ranks = HK_MIN(dim, 4);
  char offered[64] = "2";
  for (int rank = 1, length = 0; number > 3 && dim > 1 && rank <= ranks; rank++) {
    const hk_lattice_type type = of_rank(dim, rank);
    const uint32_t z = hk_neighbourhood_size(&type);
    length += snprintf(offered + length, sizeof offered - (size_t)length, "%s%u",
                       rank == 1       ? ""
                       : rank == ranks ? " or "
                                       : ", ",
                       z);
    if (z == number) {
      *neighbourhood = type.neighbourhood;
      return HK_OK;
    }
  }
  if (number > 3)
    return hk_fail(HK_BAD_INPUT,
                   "--connectivity: in %d dimension%s it is %s, or a rank from 1 to 3; not %u", dim,
                   dim == 1 ? "" : "s", offered, number);
  *neighbourhood = of_rank(dim, (int)number).neighbourhood;
  return HK_OK;
}

static hk_status no_such_axis(const char *what, int axis, int dim) {
  return hk_fail(HK_BAD_INPUT, "%s: there is no axis %d; the volume has the axes 0 to %d", what,
                 axis, dim - 1);
}

hk_status hk_label_options_fit(const hk_label_options *label_options, int dim,
                               hk_lattice_type *type) {
  const hk_condition *condition = &label_options->condition;
  const uint32_t shells = type->neighbourhood.shells;
  const int axis = label_options->criteria.axis;
  if (condition->value_count > 0 && (condition->above.given || condition->below.given))
    return hk_fail(HK_BAD_INPUT, "give --value or a range with --above and --below, not both");
  if (label_options->wraps >> dim)
    return no_such_axis("--wrap", 31 - __builtin_clz(label_options->wraps), dim);
  if (axis >= dim)
    return no_such_axis("--keep", axis, dim);
  if (label_options->wraps && type->boundary != HK_OPEN)
    return hk_fail(HK_BAD_INPUT, "give --wrap or --boundary, not both");
  if (label_options->criteria.keep == HK_KEEP_TOUCHING &&
      (label_options->wraps >> axis & 1 || hk_lattice_type_wraps(type, axis)))
    return hk_fail(HK_BAD_INPUT, "--keep: axis %d wraps, and so has no face to touch", axis);
  if (type->boundary == HK_CYLINDER && axis > 0)
    return hk_fail(HK_BAD_INPUT,
                   "--keep: nothing spans axis %d of a cylinder; with --wrap in "
                   "place of --boundary, the clusters that wind are kept",
                   axis);
  if (dim == 1 && shells != HK_NN && shells != HK_MOORE)
    return hk_fail(HK_BAD_INPUT, "a one-dimensional array can be labelled with NN or moore only");
  type->dim = HK_MAX(dim, HK_MIN_DIM);
  if (label_options->wraps) {
    type->boundary = HK_TORUS;
    type->open_axes = ~label_options->wraps & ((1U << type->dim) - 1);
  }
  HK_TRY(hk_lattice_type_check(type));
  /* A line has a second axis of side 1, round which it must not wind. */
  return dim == 1 ? hk_offsets_parse("1,0", &type->neighbourhood) : HK_OK;
}
