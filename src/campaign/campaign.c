#include "campaign/campaign.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "campaign/dispatch.h"
#include "campaign/progress.h"
#include "results/results.h"

/* An *island* is a range of finished samples beyond one that is still being worked on. Islands
 * usually join the rest within a moment, so checkpoints leave them out, and have one row for each L
 * and p, until a chunk has been out for this long. */
#define ISLAND_SECONDS 2.0

hk_status hk_campaign_refuse(const hk_campaign *campaign) {
  return hk_fail(HK_BAD_INPUT, "%s is from another job: %s; choose another name for -o",
                 hk_output_file(campaign->output), hk_last_error());
}

static bool starts_at_first(const void *campaign, const hk_series *series) {
  return series->first == ((const hk_campaign *)campaign)->first;
}

static hk_status check_series(const hk_campaign *campaign, const hk_series *series) {
  if (hk_family_compare(series->family, campaign->family) != 0)
    hk_set_error("its lattice is %s", hk_family_name(series->family).text);
  else if (series->seed != campaign->seed)
    hk_set_error("its seed is %" PRIu64, series->seed);
  else if (series->first < campaign->first)
    hk_set_error("its first sample is %" PRIu64, series->first);
  else if (series > campaign->results.series && series[-1].side == series->side &&
           !hk_grids_equal(&series[-1].grid, &series->grid))
    hk_set_error("it has two grids of p for L = %" PRIu32, series->side);
  else
    return HK_OK;
  return hk_campaign_refuse(campaign);
}

hk_status hk_campaign_open(hk_campaign *campaign, const char *path) {
  HK_TRY(hk_output_claim(path, &campaign->output));
  struct stat status;
  if (!hk_output_file(campaign->output) || stat(path, &status) != 0 || status.st_size == 0)
    return HK_OK;
  const char *extra;
  if (hk_results_load(&path, 1, &campaign->results, &extra) != HK_OK)
    return hk_fail(HK_BAD_INPUT, "%s; it is left as it is", hk_last_error());
  if (extra)
    return hk_fail(HK_BAD_INPUT,
                   "%s holds %s, which continuing it would lose; choose another name for -o", path,
                   extra);
  for (size_t i = 0; i < campaign->results.count; i++) {
    HK_TRY(check_series(campaign, &campaign->results.series[i]));
    campaign->keep_islands |= !starts_at_first(campaign, &campaign->results.series[i]);
  }
  return HK_OK;
}

void hk_campaign_close(hk_campaign *campaign) {
  hk_output_release(campaign->output);
  hk_results_free(&campaign->results);
}

static hk_status save(hk_campaign *campaign, bool islands) {
  FILE *file;
  HK_TRY(hk_output_begin(campaign->output, &file));
  HK_TRY(hk_results_write(file, &campaign->results, islands ? NULL : starts_at_first, campaign));
  HK_TRY(hk_output_commit(campaign->output, true));
  campaign->saved_at = hk_now();
  campaign->unsaved = false;
  for (size_t i = 0; !islands && i < campaign->results.count; i++)
    campaign->unsaved |= !starts_at_first(campaign, &campaign->results.series[i]);
  return HK_OK;
}

hk_status hk_campaign_write(hk_campaign *campaign) {
  return save(campaign, true);
}

hk_status hk_campaign_begin(hk_campaign *campaign) {
  if (hk_output_file(campaign->output))
    HK_TRY(save(campaign, true));
  if (campaign->quiet)
    return HK_OK;
  hk_say("%s", hk_crew_description(campaign->crew));
  uint64_t samples = 0;
  for (size_t i = 0; i < campaign->results.count; i++)
    samples += campaign->results.series[i].samples;
  if (samples > 0)
    hk_say("continuing %s, which holds %" PRIu64 " samples", hk_output_file(campaign->output),
           samples);
  return HK_OK;
}

hk_series *hk_campaign_series(const hk_campaign *campaign, uint32_t side) {
  for (size_t i = 0; i < campaign->results.count; i++)
    if (campaign->results.series[i].side == side &&
        starts_at_first(campaign, &campaign->results.series[i]))
      return &campaign->results.series[i];
  return NULL;
}

static hk_status accept(void *context, const hk_task *task, const hk_buffer *report) {
  hk_campaign *campaign = context;
  const hk_wish *wish = task->owner;
  const hk_samples *samples = &hk_message_header(report)->samples;
  const hk_series like = {campaign->family, wish->side,      campaign->seed, samples->first,
                          samples->count,   HK_EXACT_COUNTS, *wish->grid,    NULL};
  hk_series *series;
  HK_TRY(hk_results_add(&campaign->results, &like, &series));
  const hk_arrival *arrivals = hk_message_body(report);
  for (size_t i = 0; i < hk_message_body_size(report) / sizeof *arrivals; i++)
    if (arrivals[i].place < series->grid.points)
      series->spanning[arrivals[i].place] = arrivals[i].count;
  for (size_t point = 1; point < series->grid.points; point++)
    series->spanning[point] += series->spanning[point - 1];
  hk_results_join(&campaign->results, series);
  campaign->unsaved = true;
  return HK_OK;
}

/* On a request to stop it saves at once, in case SIGKILL comes before the workers' last reports. */
static hk_status checkpoint(void *context, double lag, bool stopping) {
  hk_campaign *campaign = context;
  const bool due = stopping || hk_now() - campaign->saved_at >= campaign->checkpoint_every;
  if (!due || !campaign->unsaved || !hk_output_file(campaign->output))
    return HK_OK;
  campaign->keep_islands |= lag > ISLAND_SECONDS;
  return save(campaign, campaign->keep_islands || stopping);
}

/* One task for each gap between the series that exist. */
static hk_status add_tasks(const hk_campaign *campaign, const hk_wish *wish, hk_cuts grid,
                           hk_buffer *tasks) {
  hk_task task = {
      .samples = {.seed = campaign->seed, .first = campaign->first}, .grid = grid, .owner = wish};
  HK_TRY(hk_lattice_cube(campaign->family, wish->side, &task.samples.lattice));
  const uint64_t end = campaign->first + wish->samples;
  for (size_t i = 0; i <= campaign->results.count && task.samples.first < end; i++) {
    const hk_series *series = i < campaign->results.count ? &campaign->results.series[i] : NULL;
    if (series && series->side != wish->side)
      continue;
    task.samples.count = HK_MIN(series ? series->first : end, end) - task.samples.first;
    if (task.samples.count > 0)
      HK_TRY(hk_buffer_append(tasks, &task, sizeof task));
    task.samples.first = series ? series->first + series->samples : end;
  }
  return HK_OK;
}

hk_status hk_campaign_count(hk_campaign *campaign, hk_wish *wishes, size_t count, double deadline,
                            double grace) {
  hk_cuts *grids = calloc(count + 1, sizeof *grids);
  if (!grids)
    return hk_out_of_memory();
  hk_buffer tasks = {0};
  hk_status status = HK_OK;
  for (size_t i = 0; i < count && status == HK_OK; i++) {
    status = hk_cuts_create(wishes[i].grid->p, wishes[i].grid->points, &grids[i]);
    if (status == HK_OK)
      status = add_tasks(campaign, &wishes[i], grids[i], &tasks);
  }
  const hk_dispatch dispatch = {HK_ORDER_PLACES, tasks.data, tasks.size / sizeof(hk_task),
                                deadline,        grace,      campaign->quiet,
                                accept,          checkpoint, campaign};
  if (status == HK_OK)
    status = hk_dispatch_run(campaign->crew, &dispatch);
  for (size_t i = 0; i < dispatch.task_count; i++) {
    hk_wish *wish = &wishes[(const hk_wish *)dispatch.tasks[i].owner - wishes];
    wish->computed += dispatch.tasks[i].done;
    wish->seconds += dispatch.tasks[i].seconds;
  }
  for (size_t i = 0; i < count; i++)
    hk_cuts_free(&grids[i]);
  free(grids);
  hk_buffer_release(&tasks, NULL);
  return status;
}

hk_status hk_campaign_end(hk_campaign *campaign, hk_status status) {
  const char *path = hk_output_file(campaign->output);
  /* After a mismatch, counts since the last checkpoint may come from the engine at fault. */
  if (!path || status == HK_MISMATCH)
    return status;
  char reason[HK_MESSAGE_SIZE];
  snprintf(reason, sizeof reason, "%s", hk_last_error());
  const hk_status saved = campaign->unsaved ? save(campaign, true) : HK_OK;
  if (status == HK_STOPPED && saved == HK_OK)
    return hk_fail(status, "%s; progress is saved in %s, and the same command continues it", reason,
                   path);
  return status == HK_OK || status == HK_STOPPED ? saved : hk_fail(status, "%s", reason);
}
