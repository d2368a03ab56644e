#include "lattice/lattice.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"

hk_status hk_lattice_box(hk_lattice_type type, const uint64_t *shape, hk_lattice *lattice) {
  HK_TRY(
      hk_lattice_type_check(type.dim > HK_MAX_DIM ? &(hk_lattice_type){.dim = type.dim} : &type));
  *lattice = (hk_lattice){.type = type};
  double sites = hk_vertices_of(&type);
  for (int axis = 0; axis < type.dim; axis++) {
    if (shape[axis] > HK_MAX_SIDE || (shape[axis] == 0 && axis > 0))
      return hk_fail(HK_BAD_INPUT, "the side along axis %d is %" PRIu64 ", outside 1 to %" PRIu64,
                     axis, shape[axis], HK_MAX_SIDE);
    lattice->side[axis] = (uint32_t)shape[axis];
    sites *= (double)HK_MAX(shape[axis], 1);
  }
  if (shape[type.dim - 1] * hk_vertices_of(&type) > INT32_MAX)
    return hk_fail(HK_BAD_INPUT, "a row along the last axis may have at most 2^31 sites");
  lattice->slice_sites = hk_vertices_of(&type);
  for (int axis = 1; axis < type.dim; axis++)
    lattice->slice_sites *= shape[axis];
  lattice->sites = lattice->slice_sites * shape[0];
  /* The double sees overflow, and the integer is exact at the limit. */
  if (sites > 0x1p63 || HK_MAX(lattice->sites, lattice->slice_sites) > HK_MAX_SITES)
    return hk_fail(HK_BAD_INPUT, "a lattice of %s has %.3g sites; the limit is 2^62 (4.6e+18)",
                   hk_shape_name(lattice).text, sites);
  return HK_OK;
}

hk_status hk_lattice_cube(hk_lattice_type type, uint64_t side, hk_lattice *lattice) {
  const uint64_t shape[HK_MAX_DIM] = {side, side, side, side, side, side};
  return hk_lattice_box(type, shape, lattice);
}

double hk_lattice_values(const hk_lattice *lattice) {
  return (double)lattice->sites *
         (lattice->type.model == HK_BOND ? hk_coordination_number(&lattice->type) / 2 : 1);
}

hk_status hk_shape_parse(const char *what, const char *text, uint64_t *shape, int *dim) {
  *dim = 0;
  for (const char *cursor = text; cursor; ++*dim) {
    hk_text side;
    HK_TRY(hk_next_item(what, &cursor, "xX,", &side));
    if (*dim == HK_MAX_DIM)
      return hk_fail(HK_BAD_INPUT, "%s: '%.80s' has more than 6 sides", what, text);
    if (!side.text[0])
      return hk_fail(HK_BAD_INPUT, "%s: '%.80s' is not a shape such as 9x3x17", what, text);
    HK_TRY(hk_parse_count(what, side.text, 1, HK_MAX_SIDE, &shape[*dim]));
  }
  return HK_OK;
}

hk_text hk_shape_name(const hk_lattice *lattice) {
  hk_text name = {""};
  for (int axis = 0; axis < lattice->type.dim; axis++) {
    const size_t length = strlen(name.text);
    snprintf(name.text + length, sizeof name.text - length, "%s%" PRIu32, axis ? "x" : "",
             lattice->side[axis]);
  }
  return name;
}
