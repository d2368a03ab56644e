/* Grows clusters, and adds up the sites that they have tested at each power of two of the mass. */

#include <inttypes.h>
#include <stdlib.h>

#include "base/log.h"
#include "runs/computations.h"
#include "solver/verify/growth.h"

/* A task's description. Its reports are the hk_mass_sums up to `last`. */
typedef struct {
  hk_lattice_type type;
  int last;
  uint64_t seed;
} growth_task;

/* One call of an engine grows at most so many clusters. */
enum { MOST_AT_ONCE = 1 << 16 };

typedef struct {
  hk_worker_setup setup;
  hk_growth_choice choice; /* of the engine */
  hk_growth_engine *engine;
  int last; /* of the last task */
  bool told_of_cpu;
  hk_buffer tested;
} worker;

static hk_status create(const hk_worker_setup *setup, void **state) {
  worker *made = *state = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->setup = *setup;
  return HK_OK;
}

static void free_worker(void *state) {
  worker *self = state;
  if (self) {
    hk_growth_engine_drop(&self->engine);
    hk_buffer_release(&self->tested, NULL);
  }
  free(self);
}

/* A worker that has left its GPU for the CPU tries the GPU again with a smaller mass. */
static void turn_to(worker *self, const growth_task *task) {
  const hk_worker_setup *setup = &self->setup;
  if (hk_lattice_type_compare(&self->choice.type, &task->type) != 0 ||
      (self->choice.device != setup->device && task->last < self->last)) {
    hk_growth_engine_drop(&self->engine);
    self->choice = (hk_growth_choice){task->type, setup->settings, setup->device, setup->memory,
                                      .stop = setup->stop};
  }
  self->last = task->last;
}

static hk_status grow_some(worker *self, hk_growth_samples samples, uint32_t *done) {
  *done = 0;
  if (!self->engine && self->choice.device != HK_CPU)
    HK_TRY(hk_check_gpu_growth(self->choice));
  if (!self->engine)
    HK_TRY(hk_growth_engine_create(&self->choice, &self->engine));
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): it has just been created
  return self->engine->grow(self->engine, samples, self->tested.data, done);
}

/* Clusters that do not fit the GPU go to the CPU, whatever --backend says. */
static hk_status grow_anywhere(worker *self, hk_growth_samples samples, uint32_t *done) {
  const hk_status status = grow_some(self, samples, done);
  if (status != HK_NO_MEMORY || self->choice.device == HK_CPU)
    return status;
  if (!self->told_of_cpu)
    hk_note("going on with the CPU in place of GPU %d: %s", self->choice.device, hk_last_error());
  self->told_of_cpu = true;
  hk_growth_engine_drop(&self->engine);
  self->choice.device = HK_CPU;
  return grow_some(self, samples, done);
}

static hk_status check(const worker *self, hk_growth_samples sample,
                       const hk_tested_counts *tested) {
  hk_growth_choice choice = self->choice;
  if (!choice.settings.verify_every || sample.first % choice.settings.verify_every != 0)
    return HK_OK;
  if (choice.device == HK_CPU)
    choice.host_memory -=
        (uint64_t)fmin(hk_grower_memory(self->engine, 1), (double)choice.host_memory);
  return hk_check_cluster(&choice, sample, tested);
}

static void add_cluster(hk_mass_sums *sums, int last, const uint64_t *tested) {
  int64_t gains[HK_MASSES];
  for (int log2_mass = 0; log2_mass <= last; log2_mass++) {
    gains[log2_mass] =
        (int64_t)tested[log2_mass] - (log2_mass > 0 ? 2 * (int64_t)tested[log2_mass - 1] : 0);
    sums[log2_mass].tested += tested[log2_mass];
    for (int lag = 0; lag <= log2_mass; lag++)
      sums[log2_mass].products[lag] += (hk_i128)gains[log2_mass] * gains[log2_mass - lag];
  }
}

static hk_status compute(void *state, hk_bytes description, hk_range *rest, hk_buffer *report) {
  const growth_task *task = description.data;
  worker *self = state;
  report->size = ((size_t)task->last + 1) * sizeof(hk_mass_sums);
  HK_TRY(hk_buffer_zero(report, report->size, NULL));
  turn_to(self, task);
  while (rest->count > 0) {
    const uint64_t most = self->choice.device == HK_CPU
                              ? hk_clusters_side_by_side(&task->type, task->last)
                              : MOST_AT_ONCE;
    hk_growth_samples samples = {task->seed, rest->first, (uint32_t)HK_MIN(rest->count, most),
                                 task->last};
    uint32_t done;
    HK_TRY(hk_buffer_reserve(&self->tested, samples.count * sizeof(hk_tested_counts), NULL));
    const hk_status status = grow_anywhere(self, samples, &done);
    for (const hk_tested_counts *tested = self->tested.data; done > 0; done--, tested++) {
      HK_TRY(check(self, samples, tested));
      add_cluster(report->data, task->last, tested->at);
      samples.first = ++rest->first;
      rest->count--;
    }
    HK_TRY(status);
  }
  return HK_OK;
}

static double bytes_for(const hk_request *request, const hk_growth_needs *memory, int last) {
  return memory->engine[last] + (request->settings.verify_every ? memory->reference[last] : 0);
}

hk_status hk_growth_resources(const hk_request *request, int last, hk_resources *resources) {
  static const hk_work work = {create, compute, free_worker, HK_MAX_SAMPLES, NULL};
  hk_growth_needs memory;
  HK_TRY(hk_lattice_type_check(&request->type));
  if (request->type.boundary != HK_OPEN)
    return hk_fail(HK_BAD_INPUT, "a cluster grows on a lattice without sides; drop --boundary");
  HK_TRY(hk_check_sample_numbers(request->first, request->samples));
  HK_TRY(hk_foresee_growth(request->type, &memory));
  const double bytes = bytes_for(request, &memory, last);
  *resources = (hk_resources){&work,
                              request->settings,
                              true,
                              (int)request->threads,
                              .least_memory = bytes,
                              .best_memory = bytes};
  snprintf(resources->heaviest, sizeof resources->heaviest, "a cluster of mass %" PRIu64 "%s",
           hk_mass_at(last), request->settings.verify_every ? ", with its check," : "");
  return HK_OK;
}

hk_status hk_largest_log2_mass(const hk_checkpointed_run *run, int *last) {
  hk_growth_needs memory;
  HK_TRY(hk_foresee_growth(run->request->type, &memory));
  /* Unless it was told how much it may take, it leaves the machine half. */
  const double allowed =
      (double)hk_pool_worker_memory(run->pool) / (run->request->settings.memory ? 1 : 2);
  for (*last = HK_MAX_LOG2_MASS; *last > 0; --*last)
    if (bytes_for(run->request, &memory, *last) <= allowed)
      break;
  return HK_OK;
}

hk_grid hk_mass_grid(int last) {
#define EIGHT_FROM(mass)                                                                           \
  mass, 2 * (mass), 4 * (mass), 8 * (mass), 16 * (mass), 32 * (mass), 64 * (mass), 128 * (mass)
  static double masses[HK_MASSES] = {EIGHT_FROM(1.0), EIGHT_FROM(0x1p8), EIGHT_FROM(0x1p16),
                                     EIGHT_FROM(0x1p24), 0x1p32};
  return (hk_grid){masses, (size_t)last + 1};
}

static hk_status describe(const hk_checkpointed_run *run, const hk_series *wanted,
                          hk_buffer *storage, hk_task *task) {
  (void)run;
  const growth_task description = {wanted->type, (int)wanted->grid.points - 1, wanted->seed};
  HK_TRY(hk_buffer_append(storage, &description, sizeof description));
  *task = (hk_task){{storage->data, storage->size},
                    .weight = wanted->grid.p[description.last],
                    .together = hk_clusters_side_by_side(&wanted->type, description.last)};
  snprintf(task->name.text, sizeof task->name.text, "mass %" PRIu64, hk_mass_at(description.last));
  return HK_OK;
}

const hk_computation hk_growth_computation = {HK_GROWTH_SUMS, describe, NULL, hk_dispatch_run};
