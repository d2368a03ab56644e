/* Grows clusters, and adds up the sites that they have tested at each power of two of the mass. */

#include <inttypes.h>
#include <stdlib.h>

#include "base/log.h"
#include "runs/computations.h"
#include "solver/solver.h"
#include "solver/verify/growth.h"

/* A task's description. Its reports are the hk_mass_sums up to `last`. */
typedef struct {
  hk_lattice_type type;
  int last;
  uint64_t seed;
} growth_task;

typedef struct {
  hk_worker_setup setup;
  const hk_simd_kernels *kernels;
  hk_lattice_type type; /* of the grower */
  hk_grower *grower;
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
  if (hk_lattice_type_compare(&self->type, &cluster.type) != 0) {
    hk_grower_free(self->grower);
    self->grower = NULL;
    self->type = cluster.type;
  }
  if (!self->grower)
    HK_TRY(
        hk_grower_create(cluster.type, self->kernels, setup->memory, setup->stop, &self->grower));
  HK_TRY(hk_grow(self->grower, cluster.seed, cluster.sample, cluster.last, tested));
  if (!setup->settings.verify_every || cluster.sample % setup->settings.verify_every != 0)
    return HK_OK;
  const double left = (double)setup->memory - hk_grower_memory(self->grower, 1);
  return hk_check_growth(cluster, self->kernels, tested, (uint64_t)HK_MAX(left, 0), setup->stop);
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
  report->size = ((size_t)task->last + 1) * sizeof(hk_mass_sums);
  HK_TRY(hk_buffer_zero(report, report->size, NULL));
  for (; rest->count > 0; rest->first++, rest->count--) {
    uint64_t tested[HK_MASSES];
    HK_TRY(
        grow_one(state, (hk_growth_case){task->type, task->seed, rest->first, task->last}, tested));
    add_cluster(report->data, task->last, tested);
  }
  return HK_OK;
}

static double bytes_for(const hk_request *request, const hk_growth_memory *memory, int last) {
  return memory->engine[last] + (request->settings.verify_every ? memory->reference[last] : 0);
}

hk_status hk_growth_resources(const hk_request *request, int last, hk_resources *resources) {
  static const hk_work work = {create, compute, free_worker, HK_MAX_SAMPLES, NULL};
  hk_growth_memory memory;
  HK_TRY(hk_lattice_type_check(&request->type));
  if (request->type.boundary != HK_OPEN)
    return hk_fail(HK_BAD_INPUT, "a cluster grows on a lattice without sides; drop --boundary");
  HK_TRY(hk_check_sample_numbers(request->first, request->samples));
  HK_TRY(hk_foresee_growth(request->type, &memory));
  const double bytes = bytes_for(request, &memory, last);
  *resources = (hk_resources){&work, request->settings, (int)request->threads,
                              .least_memory = bytes, .best_memory = bytes};
  snprintf(resources->heaviest, sizeof resources->heaviest, "a cluster of mass %" PRIu64 "%s",
           hk_mass_at(last), request->settings.verify_every ? ", with its check," : "");
  resources->settings.backend = HK_BACKEND_CPU;
  return HK_OK;
}

void hk_warn_of_growth_backend(const hk_request *request) {
  if (request->settings.backend == HK_BACKEND_CUDA)
    hk_warn("%s runs on the CPU, whatever --backend says",
            request->by == HK_BY_TRANSFER ? "a transfer matrix" : "growth");
}

hk_status hk_largest_log2_mass(const hk_checkpointed_run *run, int *last) {
  hk_growth_memory memory;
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

static hk_status describe(const hk_series *wanted, hk_buffer *storage, hk_task *task) {
  const growth_task description = {wanted->type, (int)wanted->grid.points - 1, wanted->seed};
  HK_TRY(hk_buffer_append(storage, &description, sizeof description));
  *task = (hk_task){{storage->data, storage->size}, .weight = wanted->grid.p[description.last]};
  snprintf(task->name.text, sizeof task->name.text, "mass %" PRIu64, hk_mass_at(description.last));
  return HK_OK;
}

const hk_computation hk_growth_computation = {HK_GROWTH_SUMS, describe, NULL, hk_dispatch_run};
