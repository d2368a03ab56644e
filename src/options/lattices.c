#include "options/lattices.h"

#include <stdlib.h>

#include "lattice/nets/choice.h"
#include "lattice/sublattice.h"

static bool asks_for_shells(const hk_request *request) {
  const uint32_t shells = request->type.neighbourhood.shells;
  return request->wide_neighbours
             ? !request->wide_is_list
             : shells && shells != HK_MOORE && shells != HK_BCC && !request->names_crystal;
}

/* Finds the hypercubic lattice with the request's neighbours. `*net` is NULL if a neighbourhood has
 * them. */
static hk_status widen_hypercubic(const hk_request *request, int dim, hk_net **net) {
  hk_lattice_type type = request->type;
  type.dim = HK_MIN(dim, HK_MAX_DIM);
  *net = NULL;
  if (request->wide_neighbours)
    return hk_wide_hypercubic(request->wide_neighbours, request->wide_is_list, dim, net);
  if (type.neighbourhood.dim && type.neighbourhood.dim != dim)
    return hk_fail(HK_BAD_INPUT, "these neighbours are for %d dimensions, but the lattice has %d",
                   type.neighbourhood.dim, dim);
  return dim > HK_MAX_DIM ? hk_wide_hypercubic(hk_neighbours_name(&type).text, false, dim, net)
                          : HK_OK;
}

/* Finds the net with the request's neighbours. `base` is NULL without --lattice. */
static hk_status widen(const hk_request *request, hk_net *base, hk_net **net) {
  if (!base || (base->is_hypercubic && !asks_for_shells(request)))
    return widen_hypercubic(request, base ? base->graph.dim : request->type.dim, net);
  if (!asks_for_shells(request))
    return hk_fail(HK_BAD_INPUT, "%s takes its neighbours as shells, such as --neighbours 1-3",
                   hk_lattice_name(&base->type));
  hk_shell_set shells = hk_first_shells(request->type.neighbourhood.shells);
  if (request->wide_neighbours)
    HK_TRY(hk_shells_parse(request->wide_neighbours, HK_MOST_SHELLS, &shells));
  return hk_net_with_shells(base, &shells, net);
}

static hk_status add_lattice(const hk_request *request, hk_net *base, hk_lattices *lattices) {
  hk_chosen_lattice *added = &lattices->list[lattices->count++];
  hk_net *net;
  HK_TRY(widen(request, base, &net));
  *added =
      (hk_chosen_lattice){net ? net->type : request->type, .obstacle = net ? net->obstacle : NULL};
  added->type.dim = base ? base->graph.dim : added->type.dim;
  added->type.boundary = request->type.boundary;
  added->type.model = request->type.model;
  return net ? hk_net_list_add(&lattices->nets, net) : HK_OK;
}

static hk_status list_bases(const hk_request *request, uint32_t use, hk_net_list *bases) {
  const hk_net_choice choice = {request->lattice,
                                request->dim ? request->dim : request->box.dim,
                                (use & HK_TAKES_ARCHIVE) != 0,
                                {request->output, request->label_path, request->sizes_path}};
  if (request->lattice)
    HK_TRY(hk_choose_nets(&choice, bases));
  for (size_t i = 0; i < hk_net_count(&request->nets); i++) {
    hk_net *net = hk_net_at(&request->nets, i);
    if (choice.dim && choice.dim != net->graph.dim)
      return hk_fail(HK_BAD_INPUT, "%s has %d dimensions, not %d", hk_lattice_name(&net->type),
                     net->graph.dim, choice.dim);
    HK_TRY(hk_net_list_add(bases, hk_net_hold(net)));
  }
  if (hk_net_count(bases) > 1 && !(use & HK_TAKES_LIST))
    return hk_fail(HK_BAD_INPUT, "--lattice gives %zu lattices, but only one is taken here",
                   hk_net_count(bases));
  return HK_OK;
}

hk_status hk_request_lattices(const hk_request *request, uint32_t use, hk_lattices *lattices) {
  __attribute__((cleanup(hk_net_list_free))) hk_net_list bases = {0};
  hk_neighbourhood unused;
  if (use & HK_FOR_BOXES && !hk_request_has_nets(request) && request->wide_neighbours)
    return (request->wide_is_list && !hk_names_offsets(request->wide_neighbours)
                ? hk_offsets_parse
                : hk_neighbourhood_parse)(request->wide_neighbours, &unused);
  HK_TRY(list_bases(request, use, &bases));
  const size_t count = hk_net_count(&bases);
  if (!(lattices->list = calloc(HK_MAX(count, 1), sizeof *lattices->list)))
    return hk_out_of_memory();
  for (size_t i = 0; i < HK_MAX(count, 1); i++)
    HK_TRY(add_lattice(request, count ? hk_net_at(&bases, i) : NULL, lattices));
  return HK_OK;
}

void hk_lattices_free(hk_lattices *lattices) {
  free(lattices->list);
  hk_net_list_free(&lattices->nets);
  *lattices = (hk_lattices){0};
}

hk_status hk_request_samples(const hk_request *request, hk_lattices *lattices, hk_samples *samples,
                             double *p) {
  hk_request sized = *request;
  *samples = (hk_samples){
      .seed = request->seed, .first = request->first, .count = HK_MAX(request->samples, 1)};
  if (request->size_count + (request->box.dim > 0) != 1)
    return hk_fail(HK_BAD_INPUT, "give one lattice, by -L or by --shape");
  if (request->box.dim > 0 && request->dim > 0 && request->box.dim != request->dim)
    return hk_fail(HK_BAD_INPUT, "--shape has %d sides, but --dim is %d", request->box.dim,
                   request->dim);
  sized.type.dim = request->box.dim ? request->box.dim : request->type.dim;
  HK_TRY(hk_request_lattices(&sized, HK_FOR_BOXES, lattices));
  const hk_lattice_type type = lattices->list->type;
  HK_TRY(request->box.dim ? hk_lattice_box(type, request->box.shape, &samples->lattice)
                          : hk_lattice_cube(type, request->sizes[0], &samples->lattice));
  if (request->grid.points == 0)
    return hk_fail(HK_BAD_INPUT, "-p is missing");
  if (request->grid.points > 1)
    return hk_fail(HK_BAD_INPUT, "-p takes one value here; sweep takes many");
  *p = request->grid.p[0];
  return hk_samples_check(samples);
}

hk_status hk_lattices_agree(const hk_world *world, hk_status status, const hk_lattices *lattices) {
  HK_SCOPED hk_buffer all = {0};
  uint64_t own = 0;
  HK_TRY(world->agree(status));
  for (size_t i = 0; i < lattices->count; i++)
    own = hk_split_mix(&own) ^ lattices->list[i].type.net.fingerprint;
  status = world->gather(&own, sizeof own, &all);
  for (size_t rank = 0; status == HK_OK && rank < all.size / sizeof own; rank++)
    if (((const uint64_t *)all.data)[rank] != own)
      status = hk_fail(HK_BAD_INPUT, "ranks 0 and %zu read different nets from --lattice", rank);
  return world->agree(status);
}

hk_status hk_require_threshold(const hk_chosen_lattice *lattice) {
  if (lattice->obstacle)
    return hk_fail(HK_BAD_INPUT, "%s has no threshold, as %s", hk_growth_name(&lattice->type).text,
                   lattice->obstacle);
  return hk_require_full_rank(&lattice->type);
}
