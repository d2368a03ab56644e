#include "jobs/counting.h"

#include <inttypes.h>
#include <math.h>

#include "jobs/sampler.h"

hk_status hk_counting_demand(const hk_request *request, uint32_t side, uint64_t max_cut,
                             hk_demand *demand) {
  hk_samples heaviest = {.seed = request->seed, .first = request->first, .count = request->samples};
  HK_TRY(hk_lattice_cube(request->family, side, &heaviest.lattice));
  HK_TRY(hk_samples_check(&heaviest));
  return hk_sampler_demand(&request->settings, request->threads, &heaviest.lattice,
                           HK_GOAL_SPANNING, max_cut, demand);
}

hk_status hk_counting_check(const hk_record *record) {
  const hk_request *request = record->request;
  for (size_t i = 0; i < record->results->count; i++) {
    const hk_series *series = &record->results->series[i];
    if (hk_family_compare(series->family, request->family) != 0)
      return hk_fail(HK_BAD_INPUT, "its lattice is %s", hk_family_name(series->family).text);
    if (series->seed != request->seed)
      return hk_fail(HK_BAD_INPUT, "its seed is %" PRIu64, series->seed);
    if (series->first < request->first)
      return hk_fail(HK_BAD_INPUT, "its first sample is %" PRIu64, series->first);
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

typedef struct {
  hk_record *record;
  hk_buffer tasks, descriptions[HK_MAX_SIZES];
  int growth; /* the power of L in a sample's cost */
} counting;

/* Labelling visits a whole lattice, and invasion about a slice. */
static void weigh_tasks(counting *self, bool labelling) {
  const int growth = self->record->request->family.dim - !labelling;
  hk_task *tasks = self->tasks.data;
  for (size_t i = 0; growth != self->growth && i < self->tasks.size / sizeof *tasks; i++)
    tasks[i].weight = pow(((const hk_wish *)tasks[i].owner)->side, growth);
  self->growth = growth;
}

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  counting *self = context;
  hk_record *record = self->record;
  const hk_wish *wish = task->owner;
  const hk_series like = {
      record->request->family, wish->side,      record->request->seed, samples.first,
      samples.count,           HK_EXACT_COUNTS, *wish->grid,           NULL};
  hk_series *series;
  HK_TRY(hk_results_add(record->results, &like, &series));
  hk_count_places(report, series->grid.points, series->spanning);
  hk_results_join(record->results, series);
  record->unsaved = true;
  weigh_tasks(self, hk_placed_by_labelling(report));
  return HK_OK;
}

static hk_status tick(void *context, double lag, bool stopping) {
  return hk_record_tick(((counting *)context)->record, lag, stopping);
}

static hk_status add_tasks(counting *self, hk_wish *wish, hk_buffer *description) {
  const hk_request *request = self->record->request;
  const hk_results *results = self->record->results;
  hk_samples samples = {.seed = request->seed, .first = request->first, .count = wish->samples};
  hk_task rest;
  HK_TRY(hk_lattice_cube(request->family, wish->side, &samples.lattice));
  HK_TRY(hk_sampler_task(&samples, wish->grid->p, wish->grid->points, description, &rest));
  rest.owner = wish;
  for (size_t i = 0; i < results->count; i++)
    if (results->series[i].side == wish->side)
      HK_TRY(hk_add_gap(&rest, (hk_range){results->series[i].first, results->series[i].samples},
                        &self->tasks));
  return hk_add_gap(&rest, HK_PAST_ALL_SAMPLES, &self->tasks);
}

hk_status hk_count_spanning(hk_record *record, hk_wish *wishes, size_t count, hk_dispatch timing) {
  counting self = {.record = record};
  hk_status status = HK_OK;
  for (size_t i = 0; i < count && status == HK_OK; i++)
    status = add_tasks(&self, &wishes[i], &self.descriptions[i]);
  hk_dispatch dispatch = timing;
  dispatch.tasks = self.tasks.data;
  dispatch.task_count = self.tasks.size / sizeof(hk_task);
  dispatch.accept = accept;
  dispatch.tick = tick;
  dispatch.context = &self;
  if (status == HK_OK)
    status = hk_dispatch_run(record->crew, &dispatch);
  for (size_t i = 0; i < dispatch.task_count; i++) {
    hk_wish *wish = dispatch.tasks[i].owner;
    wish->computed += dispatch.tasks[i].done;
    wish->seconds += dispatch.tasks[i].seconds;
  }
  for (size_t i = 0; i < count; i++)
    hk_buffer_release(&self.descriptions[i], NULL);
  hk_buffer_release(&self.tasks, NULL);
  return status;
}
