#include "sampling/sampler.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "decomposition/segment_worker.h"
#include "solver/verify/crosscheck.h"

enum { MAX_ONSETS = 1 << 24, MAX_STATISTICS = 1 << 14 };

/* A report of onsets lists how many samples have each onset that occurs. */
typedef struct {
  uint32_t onset, count;
} onset_count;

typedef struct {
  hk_method method;
  onset_count counts[];
} onsets_found;

typedef struct {
  hk_settings settings;
  uint64_t host_memory;
  hk_stop *stop;
  hk_solver *solver;
  hk_solver *checker; /* for --verify-every: on the CPU, by another road than the solver's */
  hk_engine_choice checker_is;
  hk_segment_worker *segment_worker;
  hk_cutoffs grid;
  bool with_sizes;
  hk_histogram histogram, of_batch; /* a batch that is stopped must leave nothing in the first */
  hk_buffer listed;
  hk_buffer slots; /* uint32_t for each onset: 1 + its index in the report, or 0 */
  union {
    uint32_t onsets[HK_MAX_BATCH];
    hk_statistics all_statistics[HK_MAX_BATCH];
  } batch;
} sampler;

static hk_status create(const hk_worker_setup *setup, void **worker) {
  sampler *made = *worker = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  const bool halved = setup->settings.verify_every && setup->device == HK_CPU;
  made->settings = setup->settings;
  made->host_memory = halved ? setup->memory / 2 : setup->memory;
  made->stop = setup->stop;
  return hk_solver_create(&made->settings, setup->device, made->host_memory, made->stop,
                          &made->solver);
}

static void free_sampler(void *state) {
  sampler *worker = state;
  if (!worker)
    return;
  hk_segment_worker_free(worker->segment_worker);
  hk_solver_free(worker->solver);
  hk_solver_free(worker->checker);
  hk_buffer_release(&worker->slots, NULL);
  hk_buffer_release(&worker->listed, NULL);
  hk_histogram_free(&worker->histogram);
  hk_histogram_free(&worker->of_batch);
  free(worker);
}

/* A GPU is checked by the CPU at its fastest, invasion by labelling, and labelling on the CPU by
 * the portable kernels. */
static hk_status need_checker(sampler *worker, hk_goal goal) {
  hk_settings settings = {.method = HK_METHOD_LABEL};
  if (hk_solver_on_gpu(worker->solver))
    settings.method = goal == HK_GOAL_SPANNING ? HK_METHOD_AUTO : HK_METHOD_LABEL;
  else if (goal != HK_GOAL_SPANNING || hk_solver_method(worker->solver) == HK_METHOD_LABEL)
    settings.simd = HK_SIMD_PORTABLE;
  const hk_settings *old = &worker->checker_is.settings;
  if (worker->checker && old->method == settings.method && old->simd == settings.simd)
    return HK_OK;
  hk_solver_free(worker->checker);
  worker->checker = NULL;
  worker->checker_is = (hk_engine_choice){settings, HK_CPU};
  return hk_solver_create(&settings, HK_CPU, worker->host_memory, worker->stop, &worker->checker);
}

/* Recomputes sample `index` of the batch that starts at `batch`. */
static hk_status verify(sampler *worker, hk_goal goal, const hk_samples *batch, uint32_t index) {
  const hk_cutoffs grid = worker->grid;
  hk_case again = {*batch, grid.cutoffs[0], worker->settings.slab_depth};
  again.samples.first += index;
  again.samples.count = 1;
  uint32_t done, onset;
  hk_statistics statistics;
  HK_TRY(need_checker(worker, goal));
  if (goal == HK_GOAL_SPANNING) {
    HK_TRY(hk_solver_onsets(worker->checker, &again.samples, grid, &onset, &done));
    if (onset == worker->batch.onsets[index])
      return HK_OK;
    again.cutoff = grid.cutoffs[HK_MIN(onset, worker->batch.onsets[index])];
  } else {
    HK_TRY(hk_solver_statistics(worker->checker, &again.samples, HK_GOAL_CLUSTERS, again.cutoff,
                                &statistics, NULL, &done));
    if (hk_statistics_equal(&statistics, &worker->batch.all_statistics[index]))
      return HK_OK;
  }
  return hk_report_mismatch(hk_solver_on_gpu(worker->solver) ? "the GPU" : "the CPU engine",
                            hk_engine_choice_name(&worker->checker_is).text, "a sample", &again);
}

static size_t counts_in(size_t report_bytes) {
  return (report_bytes - sizeof(onsets_found)) / sizeof(onset_count);
}

static hk_status add_onsets(sampler *worker, uint32_t count, hk_buffer *report) {
  uint32_t *slots = worker->slots.data;
  for (uint32_t i = 0; i < count; i++) {
    const onset_count none_yet = {worker->batch.onsets[i], 0};
    if (slots[none_yet.onset] == 0) {
      HK_TRY(hk_buffer_append(report, &none_yet, sizeof none_yet));
      slots[none_yet.onset] = (uint32_t)counts_in(report->size);
    }
    ((onsets_found *)report->data)->counts[slots[none_yet.onset] - 1].count++;
  }
  ((onsets_found *)report->data)->method = hk_solver_method(worker->solver);
  return HK_OK;
}

static hk_status add_statistics(sampler *worker, uint32_t count, hk_buffer *report) {
  if (worker->with_sizes) {
    worker->listed.size = 0;
    HK_TRY(hk_histogram_list(&worker->of_batch, &worker->listed));
    HK_TRY(hk_histogram_add_list(&worker->histogram, worker->listed.data,
                                 worker->listed.size / sizeof(hk_size_count)));
    hk_histogram_clear(&worker->of_batch);
  }
  return hk_buffer_append(report, worker->batch.all_statistics, count * sizeof(hk_statistics));
}

static hk_status run_batch(sampler *worker, hk_goal goal, const hk_samples *rest, hk_buffer *report,
                           uint32_t *done) {
  const hk_cutoffs grid = worker->grid;
  if (goal == HK_GOAL_SPANNING)
    HK_TRY(hk_solver_onsets(worker->solver, rest, grid, worker->batch.onsets, done));
  else
    HK_TRY(hk_solver_statistics(worker->solver, rest, HK_GOAL_CLUSTERS, grid.cutoffs[0],
                                worker->batch.all_statistics,
                                worker->with_sizes ? &worker->of_batch : NULL, done));
  for (uint32_t i = 0; worker->settings.verify_every && i < *done; i++)
    if ((rest->first + i) % worker->settings.verify_every == 0)
      HK_TRY(verify(worker, goal, rest, i));
  return goal == HK_GOAL_SPANNING ? add_onsets(worker, *done, report)
                                  : add_statistics(worker, *done, report);
}

static hk_status run_batches(sampler *worker, hk_goal goal, const hk_sampling *task, hk_range *rest,
                             hk_buffer *report) {
  worker->grid = (hk_cutoffs){task->cutoffs, (uint32_t)task->points};
  for (uint32_t done; rest->count > 0; rest->first += done, rest->count -= done) {
    const hk_samples samples = {task->lattice, task->seed, rest->first, rest->count};
    HK_TRY(run_batch(worker, goal, &samples, report, &done));
  }
  return HK_OK;
}

static hk_status find_onsets(void *state, hk_bytes description, hk_range *rest, hk_buffer *report) {
  sampler *worker = state;
  const hk_sampling *task = description.data;
  HK_TRY(hk_buffer_zero(&worker->slots, (task->points + 1) * sizeof(uint32_t), NULL));
  HK_TRY(hk_buffer_append(report, &(onsets_found){HK_METHOD_AUTO}, sizeof(onsets_found)));
  return run_batches(worker, HK_GOAL_SPANNING, task, rest, report);
}

static hk_status find_statistics(void *state, hk_bytes description, hk_range *rest,
                                 hk_buffer *report) {
  sampler *worker = state;
  const hk_sampling *task = description.data;
  worker->with_sizes = task->with_sizes;
  hk_histogram_clear(&worker->histogram);
  hk_histogram_clear(&worker->of_batch);
  const hk_status status = run_batches(worker, HK_GOAL_CLUSTERS, task, rest, report);
  if (task->with_sizes && (status == HK_OK || status == HK_STOPPED))
    HK_TRY(hk_histogram_list(&worker->histogram, report));
  return status;
}

static hk_status take_step(void *state, hk_bytes task, hk_step *step, hk_buffer packed_segments[2],
                           hk_buffer *report) {
  sampler *worker = state;
  return hk_segment_worker_step(&worker->segment_worker, worker->solver, worker->stop, task, step,
                                packed_segments, report);
}

static const hk_work finding_onsets = {create, find_onsets, free_sampler, MAX_ONSETS, take_step},
                     finding_statistics = {create, find_statistics, free_sampler, MAX_STATISTICS,
                                           take_step};

hk_goal hk_sampler_goal(const hk_resources *resources) {
  return resources->work == &finding_onsets ? HK_GOAL_SPANNING : HK_GOAL_CLUSTERS;
}

hk_status hk_sampler_resources(const hk_settings *settings, uint64_t threads,
                               const hk_lattice *lattice, hk_goal goal, uint64_t max_cutoff,
                               hk_resources *resources) {
  *resources =
      (hk_resources){.work = goal == HK_GOAL_SPANNING ? &finding_onsets : &finding_statistics,
                     .settings = *settings,
                     .threads = (int)threads};
  snprintf(resources->heaviest, sizeof resources->heaviest, "a lattice of %s",
           hk_shape_name(lattice).text);
  return hk_solver_memory(settings, lattice, goal, max_cutoff, &resources->least_memory,
                          &resources->best_memory);
}

static hk_text name_of(const hk_lattice *lattice) {
  hk_text name;
  for (int axis = 1; axis < lattice->type.dim; axis++)
    if (lattice->side[axis] != lattice->side[0])
      return hk_shape_name(lattice);
  snprintf(name.text, sizeof name.text, "L = %u", (unsigned)lattice->side[0]);
  return name;
}

hk_status hk_sampler_task(const hk_samples *samples, const double *p, size_t points,
                          hk_buffer *storage, hk_task *task) {
  const size_t bytes = sizeof(hk_sampling) + points * sizeof(uint64_t);
  HK_TRY(hk_grid_check(p, points));
  HK_TRY(hk_buffer_zero(storage, bytes, NULL));
  hk_sampling *made = storage->data;
  made->lattice = samples->lattice;
  made->seed = samples->seed;
  made->points = points;
  for (size_t i = 0; i < points; i++)
    made->cutoffs[i] = hk_cutoff(p[i]);
  *task = (hk_task){.description = {made, bytes},
                    .samples = {samples->first, samples->count},
                    .name = name_of(&samples->lattice),
                    .weight = 1};
  return HK_OK;
}

void hk_sampler_ask_sizes(hk_buffer *storage) {
  ((hk_sampling *)storage->data)->with_sizes = true;
}

hk_cutoffs hk_sampler_cutoffs(const hk_task *task) {
  const hk_sampling *description = task->description.data;
  return (hk_cutoffs){description->cutoffs, (uint32_t)description->points};
}

hk_status hk_report_onset(uint32_t onset, hk_buffer *report) {
  HK_TRY(hk_buffer_append(report, &(onsets_found){HK_METHOD_LABEL}, sizeof(onsets_found)));
  return hk_buffer_append(report, &(onset_count){onset, 1}, sizeof(onset_count));
}

void hk_count_onsets(hk_bytes report, size_t points, hk_i128 *spanning) {
  const onsets_found *found = report.data;
  for (size_t point = points; point-- > 1;)
    spanning[point] -= spanning[point - 1];
  for (size_t i = 0; i < counts_in(report.size); i++)
    if (found->counts[i].onset < points)
      spanning[found->counts[i].onset] += found->counts[i].count;
  for (size_t point = 1; point < points; point++)
    spanning[point] += spanning[point - 1];
}

bool hk_found_by_labelling(hk_bytes report) {
  return ((const onsets_found *)report.data)->method != HK_METHOD_INVADE;
}
