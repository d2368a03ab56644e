#include "solver/solver.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/machine.h"
#include "gpu.h"
#include "hoshen_kopelman/labeller.h"
#include "invasion/invader.h"
#include "solver/bisection.h"
#include "solver/pass.h"

enum { FEWEST_GPU_FLOODS = 8 };

/* The methods give the same bytes, so the clock may choose between them. */
typedef struct {
  double seconds[3], samples[3]; /* by hk_method */
  double values;                 /* that a pass draws */
  uint64_t batch;                /* the samples on offer when the race began */
  bool invasion_too_large;
} method_race;

struct hk_solver {
  hk_settings settings;
  const hk_simd_kernels *kernels;
  int own_device, device; /* the second is HK_CPU while the lattice is too large for the first */
  bool told_of_cpu;
  uint64_t host_memory;
  hk_budget spare;
  hk_stop *stop;

  /* Only one method's are kept at a time, so that it may use all the memory. */
  hk_engine *engine;
  hk_onset_finder *onset_finder;
  hk_engine_request request; /* what they were made for */
  method_race race;
  hk_method method;
  hk_draw draws[HK_MAX_BATCH];
};

hk_status hk_check_sample_numbers(uint64_t first, uint64_t count) {
  if (first >= HK_MAX_SAMPLES || count > HK_MAX_SAMPLES - first)
    return hk_fail(HK_BAD_INPUT,
                   "%" PRIu64 " samples from number %" PRIu64 " pass the limit of 2^40", count,
                   first);
  return HK_OK;
}

hk_status hk_samples_check(const hk_samples *samples) {
  if (samples->lattice.side[0] == 0)
    return hk_fail(HK_BAD_INPUT, "the length along axis 0 is 0");
  return hk_check_sample_numbers(samples->first, samples->count);
}

hk_status hk_solver_create(const hk_settings *settings, int device, uint64_t host_memory,
                           hk_stop *stop, hk_solver **solver) {
  const hk_simd_kernels *kernels;
  HK_TRY(hk_simd_choose(settings->simd, &kernels));
  *solver = calloc(1, sizeof **solver);
  if (!*solver)
    return hk_out_of_memory();
  (*solver)->settings = *settings;
  (*solver)->kernels = kernels;
  (*solver)->own_device = (*solver)->device = device;
  (*solver)->host_memory = host_memory;
  (*solver)->spare.limit = host_memory / HK_SPILL_SHARE;
  (*solver)->stop = stop;
  return HK_OK;
}

static void drop_engines(hk_solver *solver) {
  if (solver->onset_finder)
    solver->onset_finder->free(solver->onset_finder);
  if (solver->engine)
    solver->engine->free(solver->engine);
  solver->onset_finder = NULL;
  solver->engine = NULL;
}

void hk_solver_rest(hk_solver *solver) {
  drop_engines(solver);
  hk_return_memory();
}

void hk_solver_free(hk_solver *solver) {
  if (solver)
    drop_engines(solver);
  free(solver);
}

const hk_simd_kernels *hk_solver_kernels(const hk_solver *solver) {
  return solver->kernels;
}

hk_budget *hk_solver_spare_memory(hk_solver *solver) {
  return &solver->spare;
}

bool hk_solver_on_gpu(const hk_solver *solver) {
  return solver->device != HK_CPU;
}

hk_method hk_solver_method(const hk_solver *solver) {
  return solver->method;
}

hk_status hk_solver_memory(const hk_settings *settings, const hk_lattice *lattice, hk_goal goal,
                           uint64_t max_cutoff, double *least, double *best) {
  const hk_engine_request request = {.lattice = *lattice, .goal = goal, .max_cutoff = max_cutoff};
  HK_TRY(hk_require_backend(settings, &lattice->type));
  if (settings->method == HK_METHOD_INVADE)
    HK_TRY(hk_require_invadable(&lattice->type));
  HK_TRY(hk_cpu_engine_memory(&request, least));
  *best = *least;
  if (goal == HK_GOAL_SPANNING && settings->method != HK_METHOD_LABEL &&
      hk_can_invade(&lattice->type))
    *best = fmax(*least, hk_invader_memory(lattice, max_cutoff));
  if (goal == HK_GOAL_SPANNING && settings->method == HK_METHOD_INVADE)
    *least = *best / 4; /* a flood's size varies that much */
  return HK_OK;
}

/* Forgets all that belongs to another task. */
static void turn_to(hk_solver *solver, const hk_lattice *lattice, hk_goal goal,
                    uint64_t max_cutoff) {
  const hk_engine_request *old = &solver->request;
  if (hk_lattice_type_compare(&old->lattice.type, &lattice->type) == 0 &&
      memcmp(old->lattice.side, lattice->side, sizeof lattice->side) == 0 && old->goal == goal &&
      old->lattice.value_bytes == lattice->value_bytes && old->max_cutoff == max_cutoff)
    return;
  drop_engines(solver);
  const bool leaves_gpu = hk_needs_graph(&lattice->type) && solver->own_device != HK_CPU;
  if (leaves_gpu && !solver->told_of_cpu)
    hk_note("going on with the CPU in place of GPU %d: the CUDA labeller does not take this net",
            solver->own_device);
  solver->told_of_cpu |= leaves_gpu;
  solver->device = lattice->value_bytes || leaves_gpu ? HK_CPU : solver->own_device;
  solver->race = (method_race){.values = hk_lattice_values(lattice)};
  const uint64_t device_memory = solver->settings.memory ? solver->settings.memory : UINT64_MAX;
  solver->request = (hk_engine_request){
      .lattice = *lattice,
      .goal = goal,
      .max_cutoff = max_cutoff,
      .memory = hk_solver_on_gpu(solver) ? device_memory : solver->host_memory,
      .slab_depth = solver->settings.slab_depth,
      .narrow = solver->settings.narrow,
      .gpu_sharers = solver->settings.gpu_sharers,
      .stop = solver->stop,
  };
}

/* Leaves a lattice to the CPU if it does not fit the GPU and the user left the choice. */
static bool turns_to_cpu(hk_solver *solver, hk_status status) {
  if (status != HK_NO_MEMORY || !hk_solver_on_gpu(solver) ||
      solver->settings.backend != HK_BACKEND_AUTO)
    return false;
  if (!solver->told_of_cpu)
    hk_note("going on with the CPU in place of GPU %d: %.*s", solver->device,
            (int)strcspn(hk_last_error(), ";"), hk_last_error());
  drop_engines(solver);
  solver->told_of_cpu = true;
  solver->device = HK_CPU;
  solver->request.memory = solver->host_memory;
  solver->race = (method_race){.values = solver->race.values};
  return true;
}

static hk_status make_engine(hk_solver *solver, uint64_t lattices) {
  const uint32_t wanted = hk_solver_on_gpu(solver) ? (uint32_t)HK_MIN(lattices, HK_MAX_BATCH) : 1;
  hk_engine_request *request = &solver->request;
  if (solver->engine &&
      (wanted <= request->lattices || solver->engine->max_lattices < request->lattices))
    return HK_OK;
  drop_engines(solver);
  /* Room to spare, or each slightly larger batch would make a new engine. */
  request->lattices = wanted == 1 ? 1 : HK_MIN(2 * wanted, HK_MAX_BATCH);
  return hk_solver_on_gpu(solver) ? hk_gpu_engine_create(request, solver->device, &solver->engine)
                                  : hk_cpu_engine_create(request, solver->kernels, &solver->engine);
}

static hk_status need_engine(hk_solver *solver, uint64_t lattices) {
  const hk_status status = make_engine(solver, lattices);
  return turns_to_cpu(solver, status) ? make_engine(solver, lattices) : status;
}

static hk_status check_stop(void *stop) {
  return hk_stop_check(stop);
}

hk_gpu_stop hk_gpu_stop_of(hk_stop *stop) {
  return (hk_gpu_stop){check_stop, stop};
}

static hk_status need_onset_finder(hk_solver *solver, uint64_t samples) {
  if (solver->method == HK_METHOD_LABEL) {
    HK_TRY(make_engine(solver, samples));
    return solver->onset_finder
               ? HK_OK
               : hk_bisection_create(solver->engine, solver->stop, &solver->onset_finder);
  }
  if (solver->engine)
    drop_engines(solver);
  if (solver->onset_finder)
    return HK_OK;
  HK_TRY(hk_require_invadable(&solver->request.lattice.type));
  return hk_solver_on_gpu(solver)
             ? hk_gpu_invader_create(&solver->request, solver->device, hk_gpu_stop_of(solver->stop),
                                     &solver->onset_finder)
             : hk_invader_create(&solver->request.lattice, solver->kernels, solver->host_memory,
                                 solver->stop, &solver->onset_finder);
}

hk_status hk_solver_engine(hk_solver *solver, const hk_lattice *lattice, hk_goal goal,
                           uint64_t max_cutoff, bool segments, hk_engine **engine) {
  turn_to(solver, lattice, goal, max_cutoff);
  if (segments && !solver->request.segments)
    drop_engines(solver);
  solver->request.segments |= segments;
  HK_TRY(need_engine(solver, 1));
  *engine = solver->engine;
  return HK_OK;
}

/* A flood keeps only one of a GPU's processors busy, so there the race is run again as batches
 * grow. */
static void renew_race(hk_solver *solver, uint64_t samples) {
  method_race *race = &solver->race;
  samples = HK_MIN(samples, HK_MAX_BATCH);
  if (hk_solver_on_gpu(solver) && samples >= 4 * race->batch)
    *race = (method_race){
        .values = race->values, .batch = samples, .invasion_too_large = race->invasion_too_large};
}

static hk_method choose_method(const hk_solver *solver, uint32_t points) {
  /* Labelling is tried only if it could win: no pass takes less a value than this, and a search
   * takes about half its passes at full length. */
  const double trial_seconds = 0.02, fastest_pass = hk_solver_on_gpu(solver) ? 0.2e-12 : 0.5e-9,
               passes = fmax(1, log2(points) / 2);
  const method_race *race = &solver->race;
  if (solver->settings.method != HK_METHOD_AUTO)
    return solver->settings.method;
  if (!hk_can_invade(&solver->request.lattice.type) || race->invasion_too_large ||
      (hk_solver_on_gpu(solver) && race->batch < FEWEST_GPU_FLOODS))
    return HK_METHOD_LABEL;
  if (race->seconds[HK_METHOD_INVADE] < trial_seconds)
    return HK_METHOD_INVADE;
  const double invading = race->seconds[HK_METHOD_INVADE] / race->samples[HK_METHOD_INVADE];
  if (invading < passes * fastest_pass * race->values)
    return HK_METHOD_INVADE;
  if (race->seconds[HK_METHOD_LABEL] < trial_seconds)
    return HK_METHOD_LABEL;
  const double labelling = race->seconds[HK_METHOD_LABEL] / race->samples[HK_METHOD_LABEL];
  return labelling < invading ? HK_METHOD_LABEL : HK_METHOD_INVADE;
}

static hk_status find_by_best(hk_solver *solver, const hk_samples *samples, hk_cutoffs grid,
                              uint32_t *onsets, uint32_t *done) {
  solver->method = choose_method(solver, grid.count);
  HK_TRY(need_onset_finder(solver, samples->count));
  *done = (uint32_t)HK_MIN(samples->count, solver->onset_finder->max_samples);
  const double start = hk_now();
  HK_TRY(solver->onset_finder->onsets(solver->onset_finder, samples->seed, samples->first, *done,
                                      grid, onsets));
  solver->race.seconds[solver->method] += hk_now() - start;
  solver->race.samples[solver->method] += *done;
  return HK_OK;
}

/* What did not fit is tried by labelling, and then on the CPU, as far as the user left the choice.
 */
static bool falls_back(hk_solver *solver, hk_status status) {
  if (status != HK_NO_MEMORY || solver->method != HK_METHOD_INVADE ||
      solver->settings.method != HK_METHOD_AUTO)
    return turns_to_cpu(solver, status);
  solver->race.invasion_too_large = true;
  return true;
}

hk_status hk_solver_onsets(hk_solver *solver, const hk_samples *samples, hk_cutoffs grid,
                           uint32_t *onsets, uint32_t *done) {
  HK_TRY(hk_stop_check(solver->stop));
  turn_to(solver, &samples->lattice, HK_GOAL_SPANNING, grid.cutoffs[grid.count - 1]);
  renew_race(solver, samples->count);
  hk_status status;
  do
    status = find_by_best(solver, samples, grid, onsets, done);
  while (falls_back(solver, status));
  return status;
}

static hk_status run_batch(hk_solver *solver, const hk_samples *samples, uint64_t cutoff,
                           hk_pass pass, hk_statistics *all_statistics) {
  for (uint32_t i = 0; i < pass.lattices; i++)
    solver->draws[i] =
        hk_draw_of(samples->seed, samples->lattice.side[0], samples->first + i, cutoff);
  pass.draws = solver->draws;
  return hk_pass_run(solver->engine, &pass, 0, solver->stop, all_statistics);
}

hk_status hk_solver_statistics(hk_solver *solver, const hk_samples *samples, hk_goal goal,
                               uint64_t cutoff, hk_statistics *all_statistics,
                               hk_histogram *histogram, uint32_t *done) {
  turn_to(solver, &samples->lattice, goal, cutoff);
  HK_TRY(need_engine(solver, samples->count));
  *done = (uint32_t)HK_MIN(samples->count, solver->engine->max_lattices);
  return run_batch(solver, samples, cutoff, (hk_pass){.lattices = *done, .histogram = histogram},
                   all_statistics);
}

hk_status hk_solver_statistics_below(hk_solver *solver, const hk_samples *samples,
                                     uint64_t max_cutoff, uint64_t cutoff,
                                     hk_statistics *statistics, hk_histogram *histogram) {
  turn_to(solver, &samples->lattice, HK_GOAL_CLUSTERS, max_cutoff);
  HK_TRY(need_engine(solver, 1));
  return run_batch(solver, samples, cutoff, (hk_pass){.lattices = 1, .histogram = histogram},
                   statistics);
}

hk_status hk_solver_label(hk_solver *solver, const hk_samples *samples, uint64_t cutoff,
                          hk_equivalences *equivalences, hk_statistics *statistics,
                          hk_histogram *histogram) {
  turn_to(solver, &samples->lattice, HK_GOAL_LABELS, cutoff);
  HK_TRY(need_engine(solver, 1));
  HK_TRY(run_batch(solver, samples, cutoff,
                   (hk_pass){.lattices = 1, .equivalences = equivalences, .histogram = histogram},
                   statistics));
  return equivalences->closed ? HK_OK : hk_equivalences_close(equivalences);
}

hk_status hk_solver_critical_value(hk_solver *solver, const hk_samples *samples, uint64_t *value) {
  turn_to(solver, &samples->lattice, HK_GOAL_SPANNING, HK_FULL_CUTOFF);
  hk_status status;
  do {
    solver->method = choose_method(solver, UINT32_MAX);
    status = need_onset_finder(solver, 1);
    if (status == HK_OK)
      status = solver->onset_finder->critical_value(solver->onset_finder, samples->seed,
                                                    samples->first, value);
  } while (falls_back(solver, status));
  return status;
}
