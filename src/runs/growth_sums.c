#include "runs/growth_sums.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/log.h"
#include "solver/solver.h"
#include "solver/verify/growth.h"

/* A task's description. Its reports are the hk_stage_sums up to `last`. */
typedef struct {
  hk_family family;
  int last;
  uint64_t seed;
} growth_task;

typedef struct {
  hk_worker_setup setup;
  const hk_simd_kernels *kernels;
  hk_grower *grower; /* a job has one lattice */
} worker;

static hk_status create(const hk_worker_setup *setup, void **state) {
  worker *made = *state = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->setup = *setup;
  return hk_simd_choose(setup->settings.simd, &made->kernels);
}

static void free_worker(void *state) {
  if (state)
    hk_grower_free(((worker *)state)->grower);
  free(state);
}

static hk_status grow_one(worker *self, hk_growth_case cluster, uint64_t *tested) {
  const hk_worker_setup *setup = &self->setup;
  if (!self->grower)
    HK_TRY(
        hk_grower_create(cluster.family, self->kernels, setup->memory, setup->stop, &self->grower));
  HK_TRY(hk_grow(self->grower, cluster.seed, cluster.sample, cluster.last, tested));
  if (!setup->settings.verify_every || cluster.sample % setup->settings.verify_every != 0)
    return HK_OK;
  const double left = (double)setup->memory - hk_grower_memory(self->grower, 1);
  return hk_check_growth(cluster, self->kernels, tested, (uint64_t)HK_MAX(left, 0), setup->stop);
}

static hk_status compute(void *state, hk_bytes description, hk_range *rest, hk_buffer *report) {
  const growth_task *task = description.data;
  report->size = ((size_t)task->last + 1) * sizeof(hk_stage_sums);
  HK_TRY(hk_buffer_zero(report, report->size, NULL));
  for (; rest->count > 0; rest->first++, rest->count--) {
    uint64_t tested[HK_STAGES];
    HK_TRY(grow_one(state, (hk_growth_case){task->family, task->seed, rest->first, task->last},
                    tested));
    hk_sums_add_cluster(report->data, task->last, tested);
  }
  return HK_OK;
}

static double bytes_for(const hk_request *request, const hk_growth_memory *memory, int last) {
  return memory->engine[last] + (request->settings.verify_every ? memory->plain[last] : 0);
}

hk_status hk_growth_demand(const hk_request *request, int last, hk_demand *demand) {
  static const hk_work work = {create, compute, free_worker, HK_MAX_SAMPLES, NULL};
  hk_growth_memory memory;
  HK_TRY(hk_family_check(&request->family));
  if (request->family.boundary != HK_OPEN)
    return hk_fail(HK_BAD_INPUT, "a cluster grows on a lattice without sides; drop --boundary");
  HK_TRY(hk_check_sample_numbers(request->first, request->samples));
  HK_TRY(hk_foresee_growth(request->family, &memory));
  const double bytes = bytes_for(request, &memory, last);
  *demand = (hk_demand){&work, request->settings, (int)request->threads, .least_memory = bytes,
                        .best_memory = bytes};
  snprintf(demand->heaviest, sizeof demand->heaviest, "a cluster of mass %" PRIu64 "%s",
           hk_mass_at(last), request->settings.verify_every ? ", with its check," : "");
  if (demand->settings.backend == HK_BACKEND_CUDA)
    hk_warn("growth runs on the CPU, whatever --backend says");
  demand->settings.backend = HK_BACKEND_CPU;
  return HK_OK;
}

hk_status hk_highest_stage(const hk_record *record, int *last) {
  hk_growth_memory memory;
  HK_TRY(hk_foresee_growth(record->request->family, &memory));
  /* Unless it was told how much it may take, it leaves the machine half. */
  const double allowed =
      (double)hk_crew_worker_memory(record->crew) / (record->request->settings.memory ? 1 : 2);
  for (*last = HK_LAST_STAGE; *last > 0; --*last)
    if (bytes_for(record->request, &memory, *last) <= allowed)
      break;
  return HK_OK;
}

hk_status hk_growth_check(const hk_record *record) {
  const hk_growths *growths = &record->results->growths;
  if (record->results->count > 0)
    return hk_fail(HK_BAD_INPUT, "it holds spanning counts, not growth");
  for (size_t i = 0; i < growths->count; i++) {
    const hk_growth *range = &growths->ranges[i];
    HK_TRY(hk_record_check_source(record, range->family, range->seed, range->first));
  }
  return HK_OK;
}

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  hk_record *record = context;
  const growth_task *grown = task->description.data;
  const hk_growth range = {grown->family, grown->seed, samples.first,
                           samples.count, grown->last, (hk_stage_sums *)report.data};
  record->unsaved = true;
  return hk_growths_add(&record->results->growths, &range);
}

static hk_status add_tasks(const hk_record *record, hk_growth_wish *wish, growth_task *description,
                           hk_buffer *tasks) {
  const hk_growths *growths = &record->results->growths;
  description->family = record->request->family;
  description->seed = record->request->seed;
  description->last = wish->last;
  hk_task rest = {.description = {description, sizeof *description},
                  .samples = wish->samples,
                  .weight = (double)hk_mass_at(wish->last),
                  .owner = &wish->effort};
  snprintf(rest.name.text, sizeof rest.name.text, "mass %" PRIu64, hk_mass_at(wish->last));
  for (size_t i = 0; i < growths->count; i++)
    HK_TRY(
        hk_add_gap(&rest, (hk_range){growths->ranges[i].first, growths->ranges[i].samples}, tasks));
  return hk_add_gap(&rest, HK_PAST_ALL_SAMPLES, tasks);
}

hk_status hk_grow_clusters(hk_record *record, hk_growth_wish *wishes, size_t count,
                           hk_dispatch timing) {
  growth_task descriptions[HK_STAGES] = {0};
  hk_buffer tasks = {0};
  hk_status status = HK_OK;
  for (size_t i = 0; i < count && status == HK_OK; i++)
    status = add_tasks(record, &wishes[i], &descriptions[i], &tasks);
  timing.accept = accept;
  if (status == HK_OK)
    status = hk_record_dispatch(record, &tasks, timing, hk_dispatch_run);
  hk_buffer_release(&tasks, NULL);
  return status;
}
