/* The public functions of a job. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/require.h"
#include "api/texts.h"
#include "api/watch.h"
#include "base/machine.h"
#include "base/number.h"
#include "jobs/jobs.h"

enum { ROWS, LABELS, SIZES, FILES };

typedef struct {
  const char *name;
  hk_status (*run)(const hk_request *request, hk_results *results); /* NULL for clusters */
  const char *own_options; /* between spaces: those that not every command takes */
} command;

static const command commands[] = {
    {"sweep", hk_run_sweep, " L size p n samples boundary split checkpoint-every "},
    {"threshold", hk_run_threshold, " time by error boundary checkpoint-every "},
    {"grow", hk_run_grow, " mass n samples checkpoint-every "},
    {"clusters", NULL, " L size shape p n samples boundary split labels sizes "}};

struct hk_job {
  const command *command;
  hk_request request;
  char *paths[FILES];
  hk_watch watch;
  hk_results *salvage; /* of a run that failed, until the caller takes them */
};

hk_status hk_job_create(const char *name, hk_job **job) {
  HK_TRY(hk_require(job, "job"));
  *job = NULL;
  HK_TRY(hk_require(name, "command"));
  const char *names[HK_COUNT(commands) + 1] = {0};
  int choice;
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    names[i] = commands[i].name;
  HK_TRY(hk_parse_choice("command", name, names, &choice));
  *job = calloc(1, sizeof **job);
  if (!*job)
    return hk_out_of_memory();
  (*job)->command = &commands[choice];
  (*job)->request = hk_request_defaults();
  (*job)->request.threads = 1;
  return HK_OK;
}

void hk_job_free(hk_job *job) {
  if (!job)
    return;
  hk_request_free(&job->request);
  hk_results_free(job->salvage);
  for (int file = 0; file < FILES; file++)
    free(job->paths[file]);
  free(job);
}

void hk_job_watch(hk_job *job, hk_watcher *watcher, void *context) {
  if (!job)
    return;
  job->watch.watcher = watcher;
  job->watch.context = context;
}

static hk_status require_applies(const hk_job *job, const char *name) {
  char word[64];
  snprintf(word, sizeof word, " %.60s ", name + strspn(name, "-"));
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    if (strstr(commands[i].own_options, word) && !strstr(job->command->own_options, word))
      return hk_fail(HK_BAD_INPUT, "%s does not apply to %s", name, job->command->name);
  return HK_OK;
}

static int file_of(const char *name) {
  return strcmp(name, "output") == 0 || strcmp(name, "o") == 0 ? ROWS
         : strcmp(name, "labels") == 0                         ? LABELS
         : strcmp(name, "sizes") == 0                          ? SIZES
                                                               : FILES;
}

hk_status hk_job_set(hk_job *job, const char *name, const char *value) {
  HK_TRY(hk_require(job, "job"));
  HK_TRY(hk_require(name, "name"));
  HK_TRY(hk_require(value, "value"));
  HK_TRY(require_applies(job, name));
  const int file = file_of(name + strspn(name, "-"));
  if (file < FILES && strcmp(value, "-") == 0)
    return hk_fail(HK_BAD_INPUT, "%s: the library does not print; see hk_results_csv", name);
  if (file < FILES)
    return hk_keep_copy(value, &job->paths[file]);
  hk_watch_enter(&job->watch);
  return hk_watch_leave(&job->watch, hk_request_set(&job->request, name, value));
}

static hk_status run_clusters(const hk_job *job, hk_results *results) {
  hk_buffer text = {0};
  const hk_cluster_outputs outputs = {job->paths[ROWS], job->paths[LABELS], job->paths[SIZES],
                                      &text};
  const hk_status status = hk_run_clusters(&job->request, &outputs);
  const hk_status ended = hk_buffer_append(&text, "", 1);
  results->csv = text.data;
  return ended == HK_OK ? status : ended;
}

hk_status hk_job_run(hk_job *job, hk_results **results) {
  HK_TRY(hk_require(results, "results"));
  *results = NULL;
  HK_TRY(hk_require(job, "job"));
  hk_results_free(job->salvage);
  job->salvage = NULL;
  hk_results *found = calloc(1, sizeof *found);
  if (!found)
    return hk_out_of_memory();
  job->request.output = job->paths[ROWS];
  job->request.stop = &job->watch.stop;
  job->request.start = hk_now();
  hk_watch_enter(&job->watch);
  const hk_status status =
      hk_watch_leave(&job->watch, job->command->run ? job->command->run(&job->request, found)
                                                    : run_clusters(job, found));
  if (status == HK_OK || status == HK_STOPPED)
    *results = found;
  else if (hk_results_survive(found, status))
    job->salvage = found;
  else
    hk_results_free(found);
  return status;
}

hk_results *hk_job_salvage(hk_job *job) {
  hk_results *results = job ? job->salvage : NULL;
  if (job)
    job->salvage = NULL;
  return results;
}
