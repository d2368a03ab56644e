/* The command grow: invasion percolation from one site, after Mertens and Moore (2018). */
#include "jobs/jobs.h"
#include "runs/computations.h"

hk_status hk_run_grow(const hk_request *request, hk_results *results) {
  hk_request filled = *request;
  hk_resources resources;
  filled.samples = request->samples ? request->samples : HK_DEFAULT_SAMPLES;
  filled.grid = hk_mass_grid(request->log2_mass);
  filled.sizes[0] = 0;
  filled.size_count = 1;
  HK_TRY(filled.world.agree(hk_growth_resources(&filled, filled.log2_mass, &resources)));
  return hk_run_with_checkpoints(
      &filled, &resources, (hk_checkpointed_job){&hk_growth_computation, NULL, NULL}, results);
}
