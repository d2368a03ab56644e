/* The public functions that find where samples span. */
#include <math.h>
#include <string.h>

#include "api/labeller.h"

#include <stdlib.h>

#include "sampling/split_samples.h"
#include "solver/verify/gpus.h"

static hk_status need_solver(hk_labeller *labeller) {
  hk_reason no_gpu;
  return labeller->solver
             ? HK_OK
             : hk_solver_create_alone(&labeller->request.settings, &labeller->watch.stop,
                                      &labeller->solver, &no_gpu);
}

static hk_status count_alone(hk_solver *solver, hk_samples rest, hk_cuts grid, hk_i128 *spanning) {
  for (uint32_t done; rest.count > 0; rest.first += done, rest.count -= done) {
    uint32_t places[HK_MAX_BATCH];
    HK_TRY(hk_solver_places(solver, &rest, grid, places, &done));
    for (uint32_t i = 0; i < done; i++)
      if (places[i] < grid.count)
        spanning[places[i]]++;
  }
  for (uint32_t point = 1; point < grid.count; point++)
    spanning[point] += spanning[point - 1];
  return HK_OK;
}

typedef struct {
  hk_task task;
  hk_i128 *spanning;
} shared_sweep;

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  (void)samples;
  hk_count_places(report, hk_sampler_cuts(task).count, ((shared_sweep *)context)->spanning);
  return HK_OK;
}

static hk_status lead(hk_crew *crew, void *context) {
  shared_sweep *sweep = context;
  const hk_dispatch dispatch = {.tasks = &sweep->task,
                                .task_count = 1,
                                .deadline = INFINITY,
                                .accept = accept,
                                .context = sweep};
  return hk_sampler_dispatch(crew, &dispatch);
}

static hk_status count_spanning(hk_labeller *labeller, const hk_samples *samples,
                                shared_sweep *sweep) {
  const hk_cuts grid = hk_sampler_cuts(&sweep->task);
  const hk_world world = hk_world_alone();
  hk_demand demand;
  if (!(sweep->spanning = calloc(grid.count, sizeof *sweep->spanning)))
    return hk_out_of_memory();
  HK_TRY(need_solver(labeller));
  if (labeller->request.threads == 1 && !labeller->watch.watcher &&
      labeller->request.settings.split != HK_SPLIT_LATTICE)
    return count_alone(labeller->solver, *samples, grid, sweep->spanning);
  HK_TRY(hk_sampler_demand(&labeller->request.settings, labeller->request.threads,
                           &samples->lattice, HK_GOAL_SPANNING, grid.cuts[grid.count - 1],
                           &demand));
  HK_TRY(hk_splitting_demand(&samples->lattice, HK_GOAL_SPANNING, grid.cuts[grid.count - 1],
                             samples->count, &demand));
  return hk_crew_run(&world, &demand, &labeller->watch.stop, lead, sweep);
}

hk_status hk_sweep(hk_labeller *labeller, uint64_t seed, uint64_t first_sample, uint64_t samples,
                   const double *p, size_t points, uint64_t *spanning) {
  hk_samples all;
  hk_buffer description = {0};
  shared_sweep sweep = {.spanning = NULL};
  HK_TRY(hk_require(p, "p"));
  HK_TRY(hk_require(spanning, "spanning"));
  HK_TRY(hk_labeller_samples(labeller, seed, first_sample, samples, &all));
  HK_TRY(hk_sampler_task(&all, p, points, &description, &sweep.task));
  hk_watch_enter(&labeller->watch);
  const hk_status status = hk_watch_leave(&labeller->watch, count_spanning(labeller, &all, &sweep));
  for (size_t i = 0; sweep.spanning && i < points; i++)
    spanning[i] = (uint64_t)sweep.spanning[i];
  free(sweep.spanning);
  hk_buffer_release(&description, NULL);
  return status;
}

hk_status hk_critical_value(hk_labeller *labeller, uint64_t seed, uint64_t sample,
                            uint32_t *value) {
  hk_samples one;
  uint64_t found;
  HK_TRY(hk_require(value, "value"));
  HK_TRY(hk_labeller_samples(labeller, seed, sample, 1, &one));
  HK_TRY(need_solver(labeller));
  hk_watch_enter(&labeller->watch);
  HK_TRY(
      hk_watch_leave(&labeller->watch, hk_solver_critical_value(labeller->solver, &one, &found)));
  if (found == HK_FULL_CUT)
    return hk_fail(HK_BAD_INPUT, "no path of these neighbours leads %s",
                   one.lattice.family.boundary == HK_TORUS ? "round axis 0"
                                                           : "from the first slice to the last");
  *value = (uint32_t)found;
  return HK_OK;
}
