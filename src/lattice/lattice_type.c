#include "lattice/lattice_type.h"

#include <strings.h>

#include "base/number.h"

const char *const hk_boundary_names[] = {"open", "cylinder", "torus", NULL};
const char *const hk_model_names[] = {"site", "bond", NULL};

hk_lattice_type hk_lattice_type_of(int dim) {
  return (hk_lattice_type){.dim = dim, .neighbourhood.shells = HK_NN};
}

hk_status hk_lattice_type_check(const hk_lattice_type *type) {
  const int own = type->neighbourhood.dim;
  if (type->dim < HK_MIN_DIM || type->dim > (hk_is_net(type) ? HK_MAX_NET_DIM : HK_MAX_DIM))
    return hk_fail(HK_BAD_INPUT, "a box has 2 to 6 dimensions, not %d; only growth takes up to 16",
                   type->dim);
  if (own != 0 && own != type->dim)
    return hk_fail(HK_BAD_INPUT, "these neighbours are for %d dimensions, but the lattice has %d",
                   own, type->dim);
  return HK_OK;
}

static int compare_neighbourhoods(const hk_lattice_type *a, const hk_lattice_type *b) {
  const hk_neighbourhood *first = &a->neighbourhood, *second = &b->neighbourhood;
  if (hk_is_net(a) || hk_is_net(b))
    return HK_COMPARE(a->net.fingerprint, b->net.fingerprint);
  if (hk_shells_of(a) != hk_shells_of(b))
    return HK_COMPARE(hk_shells_of(a), hk_shells_of(b));
  for (size_t i = 0; i < first->count && i < second->count; i++)
    if (first->forward[i] != second->forward[i])
      return HK_COMPARE(first->forward[i], second->forward[i]);
  return first->count - second->count;
}

int hk_lattice_type_compare(const hk_lattice_type *a, const hk_lattice_type *b) {
  int order = a->dim - b->dim;
  if (order == 0)
    order = compare_neighbourhoods(a, b);
  if (order == 0)
    order = HK_COMPARE(a->model, b->model);
  if (order == 0)
    order = HK_COMPARE(a->open_axes, b->open_axes);
  return order ? order : HK_COMPARE(a->boundary, b->boundary);
}

hk_status hk_boundary_parse(const char *text, hk_boundary *boundary) {
  int choice;
  const bool periodic = strcasecmp(text, "periodic") == 0;
  HK_TRY(hk_parse_choice("boundary", periodic ? "torus" : text, hk_boundary_names, &choice));
  *boundary = (hk_boundary)choice;
  return HK_OK;
}

hk_status hk_model_parse(const char *text, hk_model *model) {
  int choice;
  HK_TRY(hk_parse_choice("model", text, hk_model_names, &choice));
  *model = (hk_model)choice;
  return HK_OK;
}
