/* The command grow: invasion percolation from one site, after Mertens and Moore (2018). */
#include "jobs/jobs.h"
#include "runs/computations.h"

hk_status hk_run_grow(const hk_request *request, hk_results *results) {
  hk_request filled = *request;
  hk_demand demand;
  filled.samples = request->samples ? request->samples : HK_DEFAULT_SAMPLES;
  filled.grid = hk_mass_grid(request->last_stage);
  filled.sizes[0] = 0;
  filled.size_count = 1;
  HK_TRY(filled.world.agree(hk_growth_demand(&filled, filled.last_stage, &demand)));
  return hk_record_run(&filled, &demand, (hk_recorded_job){&hk_growth_computation, NULL, NULL},
                       results);
}
