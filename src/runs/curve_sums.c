/* Adds up the cluster statistics of samples at every point of a grid of p. A sample takes one pass
 * of Newman and Ziff's algorithm, or a pass of the sliding window for each point where that is
 * cheaper or the lattice does not fit. Both give the same numbers. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "newman_ziff/newman_ziff.h"
#include "runs/computations.h"
#include "solver/verify/crosscheck.h"

/* A task's description. The cutoffs are followed by the ends of a finite graph's edges. */
typedef struct {
  hk_lattice lattice;
  uint64_t seed, points, cutoffs[];
} curves_task;

typedef struct {
  hk_worker_setup setup;
  hk_solver *solver;
  hk_histogram histogram;
  hk_budget budget;
  hk_newman_ziff engine;
  hk_lattice lattice; /* of the engine */
  hk_buffer points;   /* hk_curve_point: of one sample, and of its check */
} worker;

/* The bytes for each point that a worker holds beside its engine: a sample, and two reports. */
enum { POINT_BYTES = 2 * (sizeof(hk_curve_point) + sizeof(hk_curve_sums)) };

/* Returns whether one pass of Newman and Ziff is cheaper than a pass of the window for each point.
 * The costs are in nanoseconds, as measured on one machine; only their ratios matter. */
static bool is_one_pass_cheaper(const hk_lattice *lattice, hk_cutoffs grid) {
  const double sites = (double)lattice->sites, z = hk_coordination_number(&lattice->type);
  double of_windows = 0;
  for (uint32_t i = 0; i < grid.count; i++) {
    const double p =
        lattice->type.model == HK_SITE ? (double)grid.cutoffs[i] / (double)HK_FULL_CUTOFF : 1;
    of_windows += 1500 + 0.4 * hk_lattice_values(lattice) + 2 * sites * fmin(p, 1.2 - p) +
                  3 * fmin(hk_links_open_at(lattice, grid.cutoffs[i]), 2 * sites);
  }
  return sites * (3 + z) + 10 * hk_links_open_at(lattice, grid.cutoffs[grid.count - 1]) <
         of_windows;
}

/* Returns whether the lattice is to take one pass, if it has the memory. */
static bool prefers_one_pass(const hk_settings *settings, const hk_lattice *lattice,
                             hk_cutoffs grid) {
  if (hk_is_finite_graph(&lattice->type) || settings->method == HK_METHOD_NEWMAN_ZIFF)
    return true;
  return settings->method == HK_METHOD_AUTO && settings->backend != HK_BACKEND_CUDA &&
         hk_can_sort_links(lattice) && is_one_pass_cheaper(lattice, grid);
}

static hk_status create(const hk_worker_setup *setup, void **state) {
  worker *made = *state = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  hk_settings labelling = setup->settings;
  labelling.method = HK_METHOD_LABEL;
  made->setup = *setup;
  made->budget.limit = setup->memory;
  return hk_solver_create(&labelling, setup->device, setup->memory, setup->stop, &made->solver);
}

static void free_worker(void *state) {
  worker *self = state;
  if (!self)
    return;
  hk_solver_free(self->solver);
  hk_histogram_free(&self->histogram);
  hk_newman_ziff_free(&self->engine);
  hk_buffer_release(&self->points, NULL);
  free(self);
}

static hk_cutoffs grid_of(const curves_task *task) {
  return (hk_cutoffs){task->cutoffs, (uint32_t)task->points};
}

static hk_status label_each_point(worker *self, const curves_task *task, uint64_t sample,
                                  hk_curve_point *points) {
  const hk_samples one = {task->lattice, task->seed, sample, 1};
  for (size_t i = task->points; i-- > 0;) {
    hk_statistics found;
    hk_histogram_clear(&self->histogram);
    HK_TRY(hk_solver_statistics_below(self->solver, &one, task->cutoffs[task->points - 1],
                                      task->cutoffs[i], &found, &self->histogram));
    points[i] = (hk_curve_point){found.sum_squares,
                                 found.occupied,
                                 found.clusters,
                                 found.largest,
                                 hk_second_largest(&self->histogram, found.largest),
                                 hk_crossing(&found) > 0};
  }
  return HK_OK;
}

/* A worker's task may move in memory from one call to the next, and a job has one grid. */
static hk_status take_one_pass(worker *self, const curves_task *task, uint64_t sample,
                               hk_curve_point *points) {
  if (hk_lattice_type_compare(&self->lattice.type, &task->lattice.type) != 0 ||
      self->lattice.sites != task->lattice.sites) {
    hk_newman_ziff_free(&self->engine);
    self->engine = (hk_newman_ziff){.sorted.budget = &self->budget};
    self->lattice = task->lattice;
  }
  self->engine.sorted.source =
      (hk_link_source){&self->lattice, (const uint32_t *)(task->cutoffs + task->points),
                       grid_of(task), hk_solver_kernels(self->solver), self->setup.stop};
  return hk_newman_ziff_run(&self->engine, task->seed, sample, points);
}

/* One pass is checked by labelling. Labelling is checked by one pass, if the lattice can take it.
 */
static hk_status check(worker *self, const curves_task *task, uint64_t sample, bool took_one_pass) {
  hk_curve_point *found = self->points.data, *again = found + task->points;
  if (!took_one_pass && !hk_can_sort_links(&task->lattice))
    return HK_OK;
  HK_TRY((took_one_pass ? label_each_point : take_one_pass)(self, task, sample, again));
  for (size_t i = 0; i < task->points; i++)
    if (memcmp(&found[i], &again[i], offsetof(hk_curve_point, spans) + sizeof(bool)) != 0)
      return hk_report_mismatch(
          "Newman and Ziff's pass", "labelling", "a sample",
          &(hk_case){{task->lattice, task->seed, sample, 1}, .cutoff = task->cutoffs[i]});
  return HK_OK;
}

static void add_sample(const curves_task *task, const hk_curve_point *point, hk_curve_sums *sums) {
  for (size_t left = task->points; left > 0; left--, point++, sums++) {
    const hk_u128 square = (hk_u128)point->largest * point->largest;
    const hk_u128 size = (hk_u128)hk_scaled_size(point->sum_squares - square, task->lattice.sites);
    const hk_u128 own[] = {point->occupied, point->clusters, point->largest, point->sum_squares,
                           point->second,   point->spans,    square,         size,
                           size * size};
    for (size_t i = 0; i < HK_COUNT(own); i++)
      ((hk_u128 *)sums)[i] += own[i];
  }
}

static hk_status compute(void *state, hk_bytes description, hk_range *rest, hk_buffer *report) {
  worker *self = state;
  const curves_task *task = description.data;
  const hk_settings *settings = &self->setup.settings;
  const double needed =
      hk_newman_ziff_memory(&task->lattice, task->points, task->cutoffs[task->points - 1]);
  const bool takes_one_pass =
      prefers_one_pass(settings, &task->lattice, grid_of(task)) &&
      (needed <= (double)self->budget.limit || settings->method == HK_METHOD_NEWMAN_ZIFF ||
       hk_is_finite_graph(&task->lattice.type));
  if (!takes_one_pass) {
    hk_newman_ziff_free(&self->engine);
    self->lattice.sites = 0;
  }
  HK_TRY(hk_buffer_zero(report, report->size = task->points * sizeof(hk_curve_sums), NULL));
  HK_TRY(hk_buffer_reserve(&self->points, 2 * task->points * sizeof(hk_curve_point), NULL));
  for (; rest->count > 0; rest->first++, rest->count--) {
    HK_TRY((takes_one_pass ? take_one_pass : label_each_point)(self, task, rest->first,
                                                               self->points.data));
    if (settings->verify_every && rest->first % settings->verify_every == 0)
      HK_TRY(check(self, task, rest->first, takes_one_pass));
    add_sample(task, self->points.data, report->data);
  }
  return HK_OK;
}

static hk_status describe_cube(const hk_request *request, uint32_t side, hk_buffer *storage) {
  curves_task task = {request->graph.lattice, request->seed, request->grid.points};
  task.lattice.type = request->type;
  if (!hk_is_finite_graph(&request->type))
    HK_TRY(hk_lattice_cube(request->type, side, &task.lattice));
  HK_TRY(hk_buffer_append(storage, &task, sizeof task));
  for (size_t i = 0; i < task.points; i++)
    HK_TRY(hk_buffer_append(storage, &(uint64_t){hk_cutoff(request->grid.p[i])}, sizeof(uint64_t)));
  return HK_OK;
}

static hk_status describe(const hk_checkpointed_run *run, const hk_series *wanted,
                          hk_buffer *storage, hk_task *task) {
  const hk_buffer *ends = &run->request->graph.ends;
  HK_TRY(describe_cube(run->request, wanted->side, storage));
  HK_TRY(hk_buffer_append(storage, ends->data, ends->size));
  *task = (hk_task){
      {storage->data, storage->size}, .name = {"the graph"}, .weight = hk_sites_of(wanted)};
  if (!hk_is_finite_graph(&wanted->type))
    snprintf(task->name.text, sizeof task->name.text, "L = %" PRIu32, wanted->side);
  return HK_OK;
}

hk_status hk_curves_resources(const hk_request *request, hk_resources *resources) {
  static const hk_work work = {create, compute, free_worker, HK_MAX_SAMPLES, NULL};
  HK_SCOPED hk_buffer storage = {0};
  HK_TRY(hk_check_sample_numbers(request->first, request->samples));
  HK_TRY(describe_cube(request, request->sizes[request->size_count - 1], &storage));
  const curves_task *task = storage.data;
  const hk_lattice *lattice = &task->lattice;
  const uint64_t top = task->cutoffs[task->points - 1];
  const bool is_graph = hk_is_finite_graph(&lattice->type);
  const bool must = is_graph || request->settings.method == HK_METHOD_NEWMAN_ZIFF;
  const double one_pass =
      hk_newman_ziff_memory(lattice, task->points, top) + (double)request->graph.ends.size;
  double least = one_pass, best;
  if (must && !hk_can_sort_links(lattice))
    return hk_fail(HK_BAD_INPUT,
                   "Newman and Ziff's pass takes fewer than 2^29 sites, and links that go "
                   "at most 31 times round a torus; use --method label");
  if (!must)
    HK_TRY(hk_solver_memory(&request->settings, lattice, HK_GOAL_CLUSTERS, top, &least, &best));
  best =
      prefers_one_pass(&request->settings, lattice, grid_of(task)) ? fmax(one_pass, least) : least;
  const double of_points = (double)(task->points * POINT_BYTES);
  *resources = (hk_resources){&work, request->settings, .threads = (int)request->threads,
                              .least_memory = least + of_points, .best_memory = best + of_points};
  resources->settings.backend = must ? HK_BACKEND_CPU : request->settings.backend;
  snprintf(resources->heaviest, sizeof resources->heaviest, "%s%s",
           is_graph ? "the graph" : "a lattice of ", hk_shape_name(lattice).text);
  return HK_OK;
}

const hk_computation hk_curves_computation = {HK_CURVE_SUMS, describe, NULL, hk_dispatch_run};
