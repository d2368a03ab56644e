#include "runs/run.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/log.h"
#include "results/claim.h"
#include "results/results.h"

/* An *island* is a range of finished samples beyond one that is still being worked on. Islands
 * usually join the rest within a moment, so checkpoints leave them out, and have one range for each
 * size or mass, until a chunk has been out for this long. */
#define ISLAND_SECONDS 2.0

static const char *file_of(const hk_record *record) {
  return record->output ? hk_output_file(record->output) : NULL;
}

static hk_status take_over(hk_record *record, hk_recorded_job job) {
  const char *path = file_of(record), *extra;
  struct stat status;
  if (!path || stat(path, &status) != 0 || status.st_size == 0)
    return HK_OK;
  if (hk_results_load(path, record->results, &extra) != HK_OK)
    return hk_fail(HK_BAD_INPUT, "%s; it is left as it is", hk_last_error());
  if (extra)
    return hk_fail(HK_BAD_INPUT,
                   "%s holds %s, which continuing it would lose; choose another name for -o", path,
                   extra);
  if (job.check(record) != HK_OK)
    return hk_fail(HK_BAD_INPUT, "%s is from another job: %s; choose another name for -o", path,
                   hk_last_error());
  return HK_OK;
}

static hk_status print_results(FILE *file, const void *results) {
  return hk_results_print(file, results);
}

static void free_results(void *results) {
  hk_results_free(results);
}

static hk_status take_snapshot(hk_record *record, bool islands, hk_snapshot *snapshot) {
  hk_results *copy = calloc(1, sizeof *copy);
  const hk_status status =
      copy ? hk_results_copy(record->results, !islands, record->request->first, copy)
           : hk_out_of_memory();
  if (status != HK_OK) {
    hk_results_free(copy);
    return status;
  }
  record->unsaved = hk_results_samples(copy) != hk_results_samples(record->results);
  *snapshot = (hk_snapshot){copy, print_results, free_results};
  return HK_OK;
}

static hk_status save_now(hk_record *record) {
  hk_snapshot snapshot;
  HK_TRY(take_snapshot(record, true, &snapshot));
  record->saved_at = hk_now();
  return hk_checkpoint_now(record->output, snapshot);
}

/* On a request to stop it saves at once, in case SIGKILL comes before the workers' last reports. */
static hk_status tick(void *context, double lag, bool stopping) {
  hk_record *record = context;
  record->save_soon |= stopping;
  if (!file_of(record) || hk_checkpoint_busy(&record->checkpoint))
    return HK_OK;
  HK_TRY(hk_checkpoint_wait(&record->checkpoint));
  const bool due = hk_now() - record->saved_at >= record->request->checkpoint_every;
  if (!record->unsaved || !(due || record->save_soon))
    return HK_OK;
  hk_snapshot snapshot;
  record->keep_islands |= lag > ISLAND_SECONDS || record->save_soon;
  record->save_soon = false;
  record->saved_at = hk_now();
  HK_TRY(take_snapshot(record, record->keep_islands, &snapshot));
  return hk_checkpoint_start(&record->checkpoint, record->output, snapshot);
}

hk_status hk_record_dispatch(hk_record *record, const hk_buffer *tasks, hk_dispatch dispatch,
                             hk_status (*run)(hk_crew *, const hk_dispatch *)) {
  record->tasks = *tasks;
  dispatch.tasks = tasks->data;
  dispatch.task_count = tasks->size / sizeof(hk_task);
  dispatch.tick = tick;
  dispatch.context = record;
  const hk_status status = run(record->crew, &dispatch);
  for (size_t i = 0; i < dispatch.task_count; i++) {
    hk_effort *effort = dispatch.tasks[i].owner;
    effort->samples += dispatch.tasks[i].done;
    effort->seconds += dispatch.tasks[i].seconds;
  }
  return status;
}

hk_status hk_record_check_source(const hk_record *record, hk_family family, uint64_t seed,
                                 uint64_t first) {
  if (hk_family_compare(&family, &record->request->family) != 0)
    return hk_fail(HK_BAD_INPUT, "its lattice is %s",
                   (record->results->of_growth ? hk_growth_name : hk_family_name)(&family).text);
  if (seed != record->request->seed)
    return hk_fail(HK_BAD_INPUT, "its seed is %" PRIu64, seed);
  return first < record->request->first
             ? hk_fail(HK_BAD_INPUT, "its first sample is %" PRIu64, first)
             : HK_OK;
}

/* Saves once, to meet a full disk now rather than later. */
static hk_status begin(hk_record *record, hk_recorded_job job) {
  if (record->request->output)
    HK_TRY(hk_claim_for(HK_CHECKPOINT_OUTPUT, record->request->output, record->request->stop,
                        &record->output));
  HK_TRY(take_over(record, job));
  hk_results unbroken = {0};
  const hk_status copied =
      hk_results_copy(record->results, true, record->request->first, &unbroken);
  const uint64_t samples = hk_results_samples(record->results);
  record->keep_islands = hk_results_samples(&unbroken) != samples;
  hk_results_clear(&unbroken);
  HK_TRY(copied);
  if (file_of(record))
    HK_TRY(save_now(record));
  hk_request_warn_of_dimension(record->request);
  if (job.warn)
    HK_TRY(job.warn(record->request));
  hk_crew_introduce(record->crew);
  if (samples > 0)
    hk_note("continuing %s, which holds %" PRIu64 " samples", file_of(record), samples);
  return HK_OK;
}

static hk_status end(hk_record *record, hk_status status) {
  const bool went_well = status == HK_OK || status == HK_STOPPED;
  char reason[HK_MESSAGE_SIZE];
  snprintf(reason, sizeof reason, "%s", hk_last_error());
  record->unsaved |= hk_checkpoint_wait(&record->checkpoint) != HK_OK;
  /* After a mismatch, results since the last checkpoint may come from the engine at fault. */
  const bool to_save =
      file_of(record) ? record->unsaved && status != HK_MISMATCH : record->output && went_well;
  const hk_status saved = to_save ? save_now(record) : HK_OK;
  if (status == HK_OK || (went_well && saved != HK_OK))
    return saved;
  if (status == HK_STOPPED && file_of(record))
    return hk_fail(status, "%s; progress is saved in %s, and the same command continues it", reason,
                   file_of(record));
  if (status == HK_STOPPED && record->output)
    return hk_fail(
        status, "%s; the rows name the samples done; save them to a file and continue it with -o",
        reason);
  return hk_fail(status, "%s", reason);
}

typedef struct {
  hk_record record;
  hk_recorded_job job;
} leadership;

static hk_status lead(hk_crew *crew, void *context) {
  leadership *self = context;
  self->record.crew = crew;
  hk_status status = begin(&self->record, self->job);
  if (status == HK_OK) {
    do
      status = self->job.extend(&self->record);
    while (hk_crew_retries(crew, status));
    hk_end_progress();
    status = end(&self->record, status);
  }
  hk_output_release(self->record.output);
  return status;
}

hk_status hk_record_run(const hk_request *request, const hk_demand *demand, hk_recorded_job job,
                        hk_results *results) {
  results->of_bonds = request->family.model == HK_BOND;
  leadership self = {{.request = request, .results = results}, job};
  return hk_crew_run(&request->world, demand, request->stop, lead, &self);
}

hk_dispatch hk_until_max_time(const hk_request *request) {
  /* Chunks under way normally end within the grace, and then leave no gaps. */
  return (hk_dispatch){.deadline = request->start + request->max_time, .grace = 0.5};
}

hk_status hk_add_gap(hk_task *rest, hk_range done, hk_buffer *tasks) {
  const uint64_t first = rest->samples.first, last = first + rest->samples.count;
  const uint64_t resume = HK_MIN(HK_MAX(done.first + done.count, first), last);
  hk_task gap = *rest;
  gap.samples.count = HK_MIN(HK_MAX(done.first, first), last) - first;
  rest->samples = (hk_range){resume, last - resume};
  return gap.samples.count > 0 ? hk_buffer_append(tasks, &gap, sizeof gap) : HK_OK;
}
