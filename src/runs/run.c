#include "runs/run.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/log.h"
#include "base/machine.h"
#include "results/claim.h"
#include "results/read.h"
#include "results/table.h"

/* An *island* is a range of finished samples beyond one that is still being worked on. Islands
 * usually join the rest within a moment, so checkpoints leave them out, and have one range for each
 * size or mass, until a chunk has been out for this long. */
#define ISLAND_SECONDS 2.0

static const char *file_of(const hk_checkpointed_run *run) {
  return run->output ? hk_output_file(run->output) : NULL;
}

hk_results hk_own_results(const hk_checkpointed_run *run) {
  return hk_results_of(run->results, run->job.computation->kind, &run->request->type);
}

static void turn_to(hk_checkpointed_run *run, size_t lattice) {
  run->lattice = lattice;
  run->own_request.type = run->job.lattices->list[lattice].type;
}

hk_series *hk_counted_series(const hk_checkpointed_run *run, uint32_t side) {
  const hk_results own = hk_own_results(run);
  for (size_t i = 0; i < own.count; i++) {
    hk_series *series = &own.series[i];
    if (series->side == side && series->first == run->request->first)
      return series;
  }
  return NULL;
}

/* Fails, with the reason alone, unless the job could have computed the series. */
static hk_status check_series(const hk_checkpointed_run *run, const hk_series *series) {
  const hk_request *request = run->request;
  const hk_result_kind kind = run->job.computation->kind;
  const hk_grid *grid = &series->grid;
  const bool is_fixed = !run->job.extend;
  if (series->kind != kind && !(run->job.other_kinds >> series->kind & 1))
    return hk_fail(HK_BAD_INPUT, "it holds %s, not %s%s", hk_schemas[series->kind].contents,
                   hk_schemas[kind].contents,
                   series->kind == HK_GROWTH_SUMS ? "; grow and threshold --by growth continue it"
                   : series->kind == HK_CRITICAL_SUMS  ? "; exponents continues it"
                   : series->kind == HK_TRANSFER_ROOTS ? "; threshold --by auto continues it"
                                                       : "");
  hk_lattice_type type = series->type;
  type.boundary = series->kind == kind ? type.boundary : request->type.boundary;
  if (hk_lattice_type_compare(&type, &request->type) != 0)
    return hk_fail(HK_BAD_INPUT, "its lattice is %s%s",
                   (series->side ? hk_lattice_type_name : hk_growth_name)(&series->type).text,
                   hk_is_net(&series->type) &&
                           strcmp(series->type.net.name, request->type.net.name) == 0 &&
                           series->type.model == request->type.model &&
                           series->type.boundary == request->type.boundary
                       ? ", with other edges"
                       : "");
  if (hk_schemas[series->kind].is_exact)
    return HK_OK;
  if (series->seed != request->seed)
    return hk_fail(HK_BAD_INPUT, "its seed is %" PRIu64, series->seed);
  if (series->side && series > run->results->series && series[-1].side == series->side &&
      series[-1].kind == series->kind &&
      hk_lattice_type_compare(&series[-1].type, &series->type) == 0 &&
      !hk_grids_equal(&series[-1].grid, grid))
    return hk_fail(HK_BAD_INPUT, "it has two grids of p for L = %" PRIu32, series->side);
  if (is_fixed && !hk_grids_equal(grid, &request->grid))
    return series->side ? hk_fail(HK_BAD_INPUT, "its grid has %zu values of p from %s to %s",
                                  grid->points, hk_format_real(grid->p[0]).text,
                                  hk_format_real(grid->p[grid->points - 1]).text)
                        : hk_fail(HK_BAD_INPUT, "its mass is %.0f", grid->p[grid->points - 1]);
  /* Samples past those asked for are a longer run of the same job only if it has their start. */
  const bool goes_on =
      is_fixed && series->first + series->samples > request->first + request->samples;
  if (series->first < request->first || (goes_on && !hk_counted_series(run, series->side)))
    return hk_fail(HK_BAD_INPUT, "its first sample is %" PRIu64, series->first);
  return HK_OK;
}

static hk_status take_over(hk_checkpointed_run *run) {
  const char *path = file_of(run);
  struct stat file;
  hk_rows_read rows = {0};
  if (!path || stat(path, &file) != 0 || file.st_size == 0)
    return HK_OK;
  const bool is_read =
      hk_rows_load(&path, 1, &rows) == HK_OK && hk_results_assemble(&rows, run->results) == HK_OK;
  hk_rows_free(&rows);
  if (!is_read)
    return hk_fail(HK_BAD_INPUT, "%s; it is left as it is", hk_last_error());
  if (rows.extra)
    return hk_fail(HK_BAD_INPUT,
                   "%s holds %s, which continuing it would lose; choose another name for -o", path,
                   rows.extra);
  for (size_t i = 0; i < run->results->count; i++) {
    hk_series *series = &run->results->series[i];
    size_t lattice = run->job.lattices->count - 1;
    while (lattice > 0 &&
           hk_lattice_type_compare(&series->type, &run->job.lattices->list[lattice].type) != 0)
      lattice--;
    turn_to(run, lattice);
    if (check_series(run, series) != HK_OK)
      return hk_fail(HK_BAD_INPUT, "%s is from another job: %s; choose another name for -o", path,
                     hk_last_error());
    series->type.net = run->request->type.net; /* a file keeps only the ASCII of a name */
  }
  return HK_OK;
}

static bool is_island(const hk_checkpointed_run *run, const hk_series *series) {
  return series->samples > 0 && (series->first - run->request->first) % HK_SAMPLE_BLOCK != 0;
}

static hk_status print_results(FILE *file, const void *results) {
  return hk_results_print(file, results);
}

static void free_results(void *results) {
  hk_results_free(results);
}

static hk_status take_snapshot(hk_checkpointed_run *run, bool islands, hk_snapshot *snapshot) {
  hk_results *copy = calloc(1, sizeof *copy);
  if (!copy)
    return hk_out_of_memory();
  hk_status status = HK_OK;
  copy->blank = run->results->blank;
  for (size_t i = 0; i < run->results->count && status == HK_OK; i++)
    if (islands || !is_island(run, &run->results->series[i]))
      status = hk_results_add(copy, &run->results->series[i]);
  if (status != HK_OK) {
    hk_results_free(copy);
    return status;
  }
  run->unsaved = hk_results_samples(copy) != hk_results_samples(run->results);
  *snapshot = (hk_snapshot){copy, print_results, free_results};
  return HK_OK;
}

static hk_status save_now(hk_checkpointed_run *run) {
  hk_snapshot snapshot;
  HK_TRY(take_snapshot(run, true, &snapshot));
  run->saved_at = hk_now();
  return hk_checkpoint_now(run->output, snapshot);
}

/* On a request to stop it saves at once, in case SIGKILL comes before the workers' last reports. */
static hk_status tick(void *context, double lag, bool stopping) {
  hk_checkpointed_run *run = context;
  run->save_soon |= stopping;
  if (!file_of(run) || hk_checkpoint_busy(&run->checkpoint))
    return HK_OK;
  HK_TRY(hk_checkpoint_wait(&run->checkpoint));
  const bool due = hk_now() - run->saved_at >= run->request->checkpoint_every;
  if (!run->unsaved || !(due || run->save_soon))
    return HK_OK;
  hk_snapshot snapshot;
  run->keep_islands |= lag > ISLAND_SECONDS || run->save_soon;
  run->save_soon = false;
  run->saved_at = hk_now();
  HK_TRY(take_snapshot(run, run->keep_islands, &snapshot));
  return hk_checkpoint_start(&run->checkpoint, run->output, snapshot);
}

hk_status hk_tend_run(hk_checkpointed_run *run) {
  HK_SCOPED hk_buffer unwanted = {0};
  if (hk_pool_ranks(run->pool) > 1)
    hk_pool_collect(run->pool, &unwanted);
  return tick(run, 0, false);
}

/* Returns the series, without sums, that a sample request has for some of its samples. */
static hk_series series_of(const hk_checkpointed_run *run, const hk_sample_request *asked,
                           hk_range samples) {
  return (hk_series){run->job.computation->kind,
                     run->request->type,
                     asked->side,
                     run->request->seed,
                     samples.first,
                     samples.count,
                     HK_EXACT_COUNTS,
                     asked->grid,
                     NULL};
}

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  hk_checkpointed_run *run = context;
  hk_series series = series_of(run, task->owner, samples);
  series.sums = (hk_i128 *)report.data;
  if (run->job.computation->decode) {
    HK_TRY(hk_buffer_zero(
        &run->sums, series.grid.points * hk_schemas[series.kind].sum_count * sizeof *series.sums,
        NULL));
    series.sums = run->sums.data;
    run->job.computation->decode(run, report, &series);
  }
  run->unsaved = true;
  return hk_results_add(run->results, &series);
}

/* Adds a task for each gap between the ranges that the results have. */
static hk_status add_tasks(hk_checkpointed_run *run, hk_sample_request *asked,
                           hk_buffer *description) {
  const hk_results own = hk_own_results(run), *results = &own;
  const hk_series wanted = series_of(run, asked, asked->samples);
  const uint64_t end = wanted.first + wanted.samples;
  hk_task task;
  HK_TRY(run->job.computation->describe(run, &wanted, description, &task));
  task.owner = asked;
  for (uint64_t i = 0, next = wanted.first; next < end; i++) {
    const hk_series *done = i < results->count ? &results->series[i] : NULL;
    if (done && done->side != asked->side)
      continue;
    task.samples = (hk_range){next, (done ? HK_MIN(HK_MAX(done->first, next), end) : end) - next};
    if (task.samples.count > 0)
      HK_TRY(hk_buffer_append(&run->tasks, &task, sizeof task));
    next = done ? HK_MAX(done->first + done->samples, next) : end;
  }
  return HK_OK;
}

hk_status hk_compute_missing(hk_checkpointed_run *run, hk_sample_request *sample_requests,
                             size_t count, hk_dispatch timing) {
  hk_buffer descriptions[HK_MAX_SIZES] = {{0}};
  hk_status status = HK_OK;
  for (size_t i = 0; i < count && status == HK_OK; i++)
    status = add_tasks(run, &sample_requests[i], &descriptions[i]);
  timing.tasks = run->tasks.data;
  timing.task_count = run->tasks.size / sizeof(hk_task);
  timing.accept = accept;
  timing.tick = tick;
  timing.context = run;
  if (status == HK_OK)
    status = run->job.computation->dispatch(run->pool, &timing);
  for (size_t i = 0; i < timing.task_count; i++) {
    hk_sample_request *asked = timing.tasks[i].owner;
    asked->done += timing.tasks[i].done;
    asked->seconds += timing.tasks[i].seconds;
    asked->gpu_seconds = fmax(asked->gpu_seconds, timing.tasks[i].gpu_seconds);
  }
  for (size_t i = 0; i < count; i++)
    hk_buffer_release(&descriptions[i], NULL);
  hk_buffer_release(&run->tasks, NULL);
  hk_buffer_release(&run->sums, NULL);
  return status;
}

static hk_status compute_all_sizes(hk_checkpointed_run *run) {
  const hk_request *request = run->request;
  hk_sample_request sample_requests[HK_MAX_SIZES];
  for (size_t i = 0; i < request->size_count; i++) {
    const hk_series *saved = hk_counted_series(run, request->sizes[i]);
    sample_requests[i] = (hk_sample_request){request->sizes[i], request->grid,
                                             .samples = {request->first, request->samples}};
    if (saved && saved->samples > request->samples)
      hk_note("%s%s already has %" PRIu64 " samples, and keeps them all",
              saved->side ? "L = " : "it", saved->side ? hk_format_u128(saved->side).text : "",
              saved->samples);
  }
  return hk_compute_missing(run, sample_requests, request->size_count, hk_until_max_time(request));
}

/* Saves once, to meet a full disk now rather than later. */
static hk_status begin(hk_checkpointed_run *run) {
  if (run->request->output)
    HK_TRY(
        hk_claim_for(HK_CHECKPOINT_OUTPUT, run->request->output, run->request->stop, &run->output));
  HK_TRY(take_over(run));
  const uint64_t samples = hk_results_samples(run->results);
  for (size_t i = 0; i < run->results->count; i++)
    run->keep_islands |= is_island(run, &run->results->series[i]);
  if (file_of(run))
    HK_TRY(save_now(run));
  if (run->job.is_sequel)
    return HK_OK;
  hk_request_warn_of_dimension(run->request);
  for (size_t lattice = 0; run->job.warn && lattice < run->job.lattices->count; lattice++) {
    turn_to(run, lattice);
    HK_TRY(run->job.warn(run->request));
  }
  hk_pool_introduce(run->pool);
  if (samples > 0)
    hk_note("continuing %s, which holds %" PRIu64 " %s", file_of(run), samples,
            run->results->series->kind == HK_TRANSFER_ROOTS ? "widths" : "samples");
  return HK_OK;
}

static hk_status end(hk_checkpointed_run *run, hk_status status) {
  const bool went_well = status == HK_OK || status == HK_STOPPED;
  char reason[HK_MESSAGE_SIZE];
  snprintf(reason, sizeof reason, "%s", hk_last_error());
  run->unsaved |= hk_checkpoint_wait(&run->checkpoint) != HK_OK;
  /* After a mismatch, results since the last checkpoint may come from the engine at fault. */
  const bool to_save =
      file_of(run) ? run->unsaved && status != HK_MISMATCH : run->output && went_well;
  const hk_status saved = to_save ? save_now(run) : HK_OK;
  if (status == HK_OK || (went_well && saved != HK_OK))
    return saved;
  if (status == HK_STOPPED && file_of(run))
    return hk_fail(status, "%s; progress is saved in %s, and the same command continues it", reason,
                   file_of(run));
  if (status == HK_STOPPED && run->output)
    return hk_fail(
        status, "%s; the rows name the samples done; save them to a file and continue it with -o",
        reason);
  return hk_fail(status, "%s", reason);
}

static hk_status extend_lattices(hk_checkpointed_run *run) {
  hk_status status = HK_OK;
  for (size_t lattice = 0; lattice < run->job.lattices->count && status == HK_OK; lattice++) {
    turn_to(run, lattice);
    run->lattice_start = run->job.lattices->count == 1 ? run->request->start : hk_now();
    do
      status = (run->job.extend ? run->job.extend : compute_all_sizes)(run);
    while (hk_pool_retries(run->pool, status));
  }
  return status;
}

static hk_status lead(hk_worker_pool *pool, void *context) {
  hk_checkpointed_run *run = context;
  run->pool = pool;
  hk_status status = begin(run);
  if (status == HK_OK) {
    status = extend_lattices(run);
    hk_end_progress();
    status = end(run, status);
  }
  hk_output_release(run->output);
  return status;
}

hk_status hk_run_with_checkpoints(const hk_request *request, const hk_resources *resources,
                                  hk_checkpointed_job job, hk_results *results) {
  hk_checkpointed_run run = {&run.own_request, .job = job, .results = results,
                             .own_request = *request};
  results->blank = (hk_series){job.computation->kind, .type = job.lattices->list->type};
  return hk_pool_run(&request->world, resources, request->stop, lead, &run);
}

hk_status hk_heaviest_resources(const hk_request *request, const hk_lattices *lattices,
                                hk_status (*resources_for)(const hk_request *, hk_resources *),
                                hk_resources *resources) {
  hk_request one = *request;
  *resources = (hk_resources){0};
  for (size_t i = 0; i < lattices->count; i++) {
    hk_resources own;
    one.type = lattices->list[i].type;
    HK_TRY(resources_for(&one, &own));
    const hk_resources before = *resources;
    *resources = own.least_memory >= before.least_memory ? own : before;
    resources->best_memory = fmax(own.best_memory, before.best_memory);
    resources->split_memory = fmax(own.split_memory, before.split_memory);
  }
  return HK_OK;
}

hk_dispatch hk_until_max_time(const hk_request *request) {
  /* Chunks under way normally end within the grace, and then leave no gaps. */
  return (hk_dispatch){.deadline = request->start + request->max_time, .grace = 0.5};
}
