#include "options/request.h"

#include <math.h>

#include "base/log.h"
#include "base/machine.h"

hk_request hk_request_defaults(void) {
  return (hk_request){.type = hk_lattice_type_of(4),
                      .seed = 1,
                      .log2_mass = 16,
                      .by = HK_BY_DEFAULT,
                      .max_time = INFINITY,
                      .checkpoint_every = 30,
                      .world = hk_world_alone(),
                      .start = hk_now()};
}

void hk_request_warn_of_dimension(const hk_request *request) {
  if (request->names_crystal && request->dim == 0 && request->box.dim == 0 &&
      !hk_request_has_nets(request))
    hk_warn("without --dim, %s is the lattice of that name in 4D; for the crystal give --dim 3",
            request->type.neighbourhood.shells == HK_BCC ? "bcc" : "fcc");
}
