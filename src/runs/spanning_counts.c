/* Counts the samples that span at each point of a grid of p. */
#include <math.h>

#include "runs/computations.h"
#include "sampling/split_samples.h"

hk_status hk_counting_resources(const hk_request *request, uint32_t side, uint64_t max_cutoff,
                                hk_resources *resources) {
  hk_samples heaviest = {.seed = request->seed, .first = request->first, .count = request->samples};
  HK_TRY(hk_lattice_cube(request->type, side, &heaviest.lattice));
  HK_TRY(hk_samples_check(&heaviest));
  return hk_sampler_resources(&request->settings, request->threads, &heaviest.lattice,
                              HK_GOAL_SPANNING, max_cutoff, resources);
}

hk_status hk_describe_cubes(const hk_checkpointed_run *run, const hk_series *wanted,
                            hk_buffer *storage, hk_task *task) {
  (void)run;
  hk_samples samples = {.seed = wanted->seed, .first = wanted->first, .count = wanted->samples};
  HK_TRY(hk_lattice_cube(wanted->type, wanted->side, &samples.lattice));
  return hk_sampler_task(&samples, wanted->grid.p, wanted->grid.points, storage, task);
}

/* Labelling visits a whole lattice, and invasion about a slice. */
static double weight_of(const hk_checkpointed_run *run, const hk_task *task, bool labelling) {
  return pow(((const hk_sample_request *)task->owner)->side, run->request->type.dim - !labelling);
}

static void weigh_tasks(hk_checkpointed_run *run, bool labelling) {
  hk_task *tasks = run->tasks.data;
  const size_t count = run->tasks.size / sizeof *tasks;
  if (tasks[count - 1].weight == weight_of(run, &tasks[count - 1], labelling))
    return;
  for (size_t i = 0; i < count; i++)
    tasks[i].weight = weight_of(run, &tasks[i], labelling);
}

static void decode(hk_checkpointed_run *run, hk_bytes report, const hk_series *series) {
  hk_count_onsets(report, series->grid.points, series->sums);
  weigh_tasks(run, hk_found_by_labelling(report));
}

const hk_computation hk_spanning_computation = {HK_SPANNING_COUNTS, hk_describe_cubes, decode,
                                                hk_sampler_dispatch};
