#include "options/request.h"

#include <math.h>

#include "base/log.h"
#include "base/machine.h"

hk_request hk_request_defaults(void) {
  return (hk_request){.type = hk_lattice_type_of(4),
                      .seed = 1,
                      .log2_mass = 16,
                      .max_time = INFINITY,
                      .checkpoint_every = 30,
                      .world = hk_world_alone(),
                      .start = hk_now()};
}

void hk_request_warn_of_dimension(const hk_request *request) {
  if (request->names_crystal && request->dim == 0 && request->box.dim == 0)
    hk_warn("without --dim, %s is the lattice of that name in 4D; for the crystal give --dim 3",
            request->type.neighbourhood.shells == HK_BCC ? "bcc" : "fcc");
}

hk_status hk_request_samples(const hk_request *request, hk_samples *samples, double *p) {
  hk_lattice_type type = request->type;
  *samples = (hk_samples){
      .seed = request->seed, .first = request->first, .count = HK_MAX(request->samples, 1)};
  if (request->size_count + (request->box.dim > 0) != 1)
    return hk_fail(HK_BAD_INPUT, "give one lattice, by -L or by --shape");
  if (request->box.dim > 0 && request->dim > 0 && request->box.dim != type.dim)
    return hk_fail(HK_BAD_INPUT, "--shape has %d sides, but --dim is %d", request->box.dim,
                   type.dim);
  if (request->box.dim > 0) {
    type.dim = request->box.dim;
    HK_TRY(hk_lattice_box(type, request->box.shape, &samples->lattice));
  } else {
    HK_TRY(hk_lattice_cube(type, request->sizes[0], &samples->lattice));
  }
  if (request->grid.points == 0)
    return hk_fail(HK_BAD_INPUT, "-p is missing");
  if (request->grid.points > 1)
    return hk_fail(HK_BAD_INPUT, "-p takes one value here; sweep takes many");
  *p = request->grid.p[0];
  return hk_samples_check(samples);
}
