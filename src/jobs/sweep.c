/* The command sweep: the spanning or wrapping probability W(p; L) for sizes and a grid of p. */
#include "jobs/jobs.h"
#include "runs/computations.h"
#include "sampling/connectedness.h"
#include "sampling/split_samples.h"

static hk_status warn(const hk_request *request) {
  HK_TRY(hk_warn_of_sublattices(&request->type));
  return hk_warn_if_cubes_cannot_span(&request->type, request->sizes, request->size_count);
}

static hk_status resources_for(const hk_request *request, hk_resources *resources) {
  const uint32_t side = request->sizes[request->size_count - 1];
  const uint64_t max_cutoff = hk_cutoff(request->grid.p[request->grid.points - 1]);
  hk_lattice largest;
  HK_TRY(hk_counting_resources(request, side, max_cutoff, resources));
  HK_TRY(hk_lattice_cube(request->type, side, &largest));
  return hk_splitting_resources(&largest, HK_GOAL_SPANNING, max_cutoff,
                                request->samples * request->size_count, resources);
}

hk_status hk_run_sweep(const hk_request *request, hk_results *results) {
  if (request->size_count == 0 || request->grid.points == 0)
    return hk_fail(HK_BAD_INPUT, "%s is missing; a sweep needs sizes and a grid of p",
                   request->size_count ? "-p" : "-L");
  hk_request filled = *request;
  HK_SCOPED_LATTICES lattices = {0};
  hk_resources resources;
  filled.samples = request->samples ? request->samples : HK_DEFAULT_SAMPLES;
  HK_TRY(hk_lattices_agree(&request->world,
                           hk_request_lattices(request, HK_FOR_BOXES | HK_TAKES_LIST, &lattices),
                           &lattices));
  HK_TRY(hk_heaviest_resources(&filled, &lattices, resources_for, &resources));
  return hk_run_with_checkpoints(
      &filled, &resources, (hk_checkpointed_job){&hk_spanning_computation, &lattices, .warn = warn},
      results);
}
