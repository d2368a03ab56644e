/* The command grow: invasion percolation from one site, after Mertens and Moore (2018). */
#include "jobs/jobs.h"
#include "runs/computations.h"

static hk_status resources_for(const hk_request *request, hk_resources *resources) {
  return hk_growth_resources(request, request->log2_mass, resources);
}

static hk_status prepare(const hk_request *request, hk_lattices *lattices,
                         hk_resources *resources) {
  HK_TRY(hk_request_lattices(request, HK_TAKES_LIST, lattices));
  /* The results of a net do not say whether it has a threshold. */
  for (size_t i = 0; i < lattices->count; i++)
    if (lattices->list[i].obstacle)
      return hk_require_threshold(&lattices->list[i]);
  return hk_heaviest_resources(request, lattices, resources_for, resources);
}

hk_status hk_run_grow(const hk_request *request, hk_results *results) {
  hk_request filled = *request;
  HK_SCOPED_LATTICES lattices = {0};
  hk_resources resources;
  filled.samples = request->samples ? request->samples : HK_DEFAULT_SAMPLES;
  filled.grid = hk_mass_grid(request->log2_mass);
  filled.sizes[0] = 0;
  filled.size_count = 1;
  HK_TRY(hk_lattices_agree(&filled.world, prepare(&filled, &lattices, &resources), &lattices));
  return hk_run_with_checkpoints(
      &filled, &resources, (hk_checkpointed_job){&hk_growth_computation, .lattices = &lattices},
      results);
}
