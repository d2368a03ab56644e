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
             : hk_solver_create_alone(&labeller->request.settings, &labeller->call.stop,
                                      &labeller->solver, &no_gpu);
}

static hk_status count_alone(hk_solver *solver, hk_samples rest, hk_cutoffs grid,
                             hk_i128 *spanning) {
  for (uint32_t done; rest.count > 0; rest.first += done, rest.count -= done) {
    uint32_t onsets[HK_MAX_BATCH];
    HK_TRY(hk_solver_onsets(solver, &rest, grid, onsets, &done));
    for (uint32_t i = 0; i < done; i++)
      if (onsets[i] < grid.count)
        spanning[onsets[i]]++;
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
  hk_count_onsets(report, hk_sampler_cutoffs(task).count, ((shared_sweep *)context)->spanning);
  return HK_OK;
}

static hk_status lead(hk_worker_pool *pool, void *context) {
  shared_sweep *sweep = context;
  const hk_dispatch dispatch = {.tasks = &sweep->task,
                                .task_count = 1,
                                .deadline = INFINITY,
                                .accept = accept,
                                .context = sweep};
  return hk_sampler_dispatch(pool, &dispatch);
}

static hk_status count_spanning(hk_labeller *labeller, const hk_samples *samples,
                                shared_sweep *sweep) {
  const hk_cutoffs grid = hk_sampler_cutoffs(&sweep->task);
  const hk_world world = hk_world_alone();
  hk_resources resources;
  if (!(sweep->spanning = calloc(grid.count, sizeof *sweep->spanning)))
    return hk_out_of_memory();
  HK_TRY(need_solver(labeller));
  if (labeller->request.threads == 1 && !labeller->call.callback &&
      labeller->request.settings.split != HK_SPLIT_LATTICE)
    return count_alone(labeller->solver, *samples, grid, sweep->spanning);
  HK_TRY(hk_sampler_resources(&labeller->request.settings, labeller->request.threads,
                              &samples->lattice, HK_GOAL_SPANNING, grid.cutoffs[grid.count - 1],
                              &resources));
  HK_TRY(hk_splitting_resources(&samples->lattice, HK_GOAL_SPANNING, grid.cutoffs[grid.count - 1],
                                samples->count, &resources));
  return hk_pool_run(&world, &resources, &labeller->call.stop, lead, sweep);
}

hk_status hk_sweep(hk_labeller *labeller, uint64_t seed, uint64_t first_sample, uint64_t samples,
                   const double *p, size_t points, uint64_t *spanning) {
  hk_samples all;
  HK_SCOPED hk_buffer description = {0};
  shared_sweep sweep = {.spanning = NULL};
  HK_TRY(hk_require(p, "p"));
  HK_TRY(hk_require(spanning, "spanning"));
  HK_TRY(hk_labeller_samples(labeller, seed, first_sample, samples, &all));
  HK_TRY(hk_sampler_task(&all, p, points, &description, &sweep.task));
  hk_call_enter(&labeller->call);
  const hk_status status = hk_call_leave(&labeller->call, count_spanning(labeller, &all, &sweep));
  for (size_t i = 0; sweep.spanning && i < points; i++)
    spanning[i] = (uint64_t)sweep.spanning[i];
  free(sweep.spanning);
  return status;
}

hk_status hk_critical_value(hk_labeller *labeller, uint64_t seed, uint64_t sample,
                            uint32_t *value) {
  hk_samples one;
  uint64_t found;
  HK_TRY(hk_require(value, "value"));
  HK_TRY(hk_labeller_samples(labeller, seed, sample, 1, &one));
  HK_TRY(need_solver(labeller));
  hk_call_enter(&labeller->call);
  HK_TRY(hk_call_leave(&labeller->call, hk_solver_critical_value(labeller->solver, &one, &found)));
  if (found == HK_FULL_CUTOFF)
    return hk_fail(HK_BAD_INPUT, "no path of these neighbours leads %s",
                   one.lattice.type.boundary == HK_TORUS ? "round axis 0"
                                                         : "from the first slice to the last");
  *value = (uint32_t)found;
  return HK_OK;
}
