#include "runs/spanning_counts.h"

#include <inttypes.h>
#include <math.h>

#include "sampling/split_samples.h"

hk_status hk_counting_demand(const hk_request *request, uint32_t side, uint64_t max_cut,
                             hk_demand *demand) {
  hk_samples heaviest = {.seed = request->seed, .first = request->first, .count = request->samples};
  HK_TRY(hk_lattice_cube(request->family, side, &heaviest.lattice));
  HK_TRY(hk_samples_check(&heaviest));
  return hk_sampler_demand(&request->settings, request->threads, &heaviest.lattice,
                           HK_GOAL_SPANNING, max_cut, demand);
}

hk_status hk_counting_check(const hk_record *record) {
  if (record->results->growths.count > 0)
    return hk_fail(HK_BAD_INPUT, "it holds growth, which grow and threshold --by growth continue");
  for (size_t i = 0; i < record->results->count; i++) {
    const hk_series *series = &record->results->series[i];
    HK_TRY(hk_record_check_source(record, series->family, series->seed, series->first));
    if (i > 0 && series[-1].side == series->side &&
        !hk_grids_equal(&series[-1].grid, &series->grid))
      return hk_fail(HK_BAD_INPUT, "it has two grids of p for L = %" PRIu32, series->side);
  }
  return HK_OK;
}

hk_series *hk_counted_series(const hk_record *record, uint32_t side) {
  for (size_t i = 0; i < record->results->count; i++) {
    hk_series *series = &record->results->series[i];
    if (series->side == side && series->first == record->request->first)
      return series;
  }
  return NULL;
}

/* Labelling visits a whole lattice, and invasion about a slice. */
static double weight_of(const hk_record *record, const hk_task *task, bool labelling) {
  return pow(((const hk_wish *)task->owner)->side, record->request->family.dim - !labelling);
}

static void weigh_tasks(hk_record *record, bool labelling) {
  hk_task *tasks = record->tasks.data;
  const size_t count = record->tasks.size / sizeof *tasks;
  if (tasks[count - 1].weight == weight_of(record, &tasks[count - 1], labelling))
    return;
  for (size_t i = 0; i < count; i++)
    tasks[i].weight = weight_of(record, &tasks[i], labelling);
}

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  hk_record *record = context;
  const hk_wish *wish = task->owner;
  const hk_series like = {
      record->request->family, wish->side,      record->request->seed, samples.first,
      samples.count,           HK_EXACT_COUNTS, *wish->grid,           NULL};
  hk_series *series;
  HK_TRY(hk_results_add(record->results, &like, &series));
  hk_count_places(report, series->grid.points, series->spanning);
  hk_results_join(record->results, series);
  record->unsaved = true;
  weigh_tasks(record, hk_placed_by_labelling(report));
  return HK_OK;
}

static hk_status add_tasks(const hk_record *record, hk_wish *wish, hk_buffer *description,
                           hk_buffer *tasks) {
  const hk_request *request = record->request;
  const hk_results *results = record->results;
  hk_samples samples = {.seed = request->seed, .first = request->first, .count = wish->samples};
  hk_task rest;
  HK_TRY(hk_lattice_cube(request->family, wish->side, &samples.lattice));
  HK_TRY(hk_sampler_task(&samples, wish->grid->p, wish->grid->points, description, &rest));
  rest.owner = wish;
  for (size_t i = 0; i < results->count; i++)
    if (results->series[i].side == wish->side)
      HK_TRY(hk_add_gap(&rest, (hk_range){results->series[i].first, results->series[i].samples},
                        tasks));
  return hk_add_gap(&rest, HK_PAST_ALL_SAMPLES, tasks);
}

hk_status hk_count_spanning(hk_record *record, hk_wish *wishes, size_t count, hk_dispatch timing) {
  hk_buffer tasks = {0}, descriptions[HK_MAX_SIZES] = {{0}};
  hk_status status = HK_OK;
  for (size_t i = 0; i < count && status == HK_OK; i++)
    status = add_tasks(record, &wishes[i], &descriptions[i], &tasks);
  timing.accept = accept;
  if (status == HK_OK)
    status = hk_record_dispatch(record, &tasks, timing, hk_sampler_dispatch);
  for (size_t i = 0; i < count; i++)
    hk_buffer_release(&descriptions[i], NULL);
  hk_buffer_release(&tasks, NULL);
  return status;
}
