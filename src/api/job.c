/* The public functions of a job. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/require.h"
#include "base/machine.h"
#include "base/news.h"
#include "base/plain_locale.h"
#include "jobs/jobs.h"

typedef struct {
  const char *name;
  hk_status (*run)(const hk_request *request, hk_results *results);
  const char *own_options; /* between spaces: those that not every command takes */
} command;

static const command commands[] = {{"sweep", hk_run_sweep, " L size p n samples boundary split "},
                                   {"threshold", hk_run_threshold, " time by error boundary "},
                                   {"grow", hk_run_grow, " mass n samples "}};

struct hk_job {
  const command *command;
  hk_request request;
  char *output;
  hk_stop stop;
  hk_watcher *watcher;
  void *context;
  /* The calling thread's own, while a call is under way. */
  locale_t locale;
  hk_listener listener;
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
  free(job->output);
  free(job);
}

void hk_job_watch(hk_job *job, hk_watcher *watcher, void *context) {
  if (!job)
    return;
  job->watcher = watcher;
  job->context = context;
}

static void hear(void *context, hk_news kind, const char *line, double seconds_left) {
  hk_job *job = context;
  if (!job->watcher)
    return;
  const locale_t plain = uselocale(job->locale);
  const hk_listener own = hk_listen(job->listener);
  if (job->watcher(job->context, kind, line, seconds_left))
    atomic_store(&job->stop.requested, 1);
  hk_listen(own);
  uselocale(plain);
}

static void enter(hk_job *job) {
  job->locale = hk_use_plain_locale();
  job->listener = hk_listen((hk_listener){hear, job});
}

static hk_status leave(const hk_job *job, hk_status status) {
  hk_listen(job->listener);
  hk_restore_locale(job->locale);
  return status;
}

static hk_status require_applies(const hk_job *job, const char *name) {
  char word[64];
  snprintf(word, sizeof word, " %.60s ", name + strspn(name, "-"));
  for (size_t i = 0; i < HK_COUNT(commands); i++)
    if (strstr(commands[i].own_options, word) && !strstr(job->command->own_options, word))
      return hk_fail(HK_BAD_INPUT, "%s does not apply to %s", name, job->command->name);
  return HK_OK;
}

static hk_status set_output(hk_job *job, const char *path) {
  if (strcmp(path, "-") == 0)
    return hk_fail(HK_BAD_INPUT, "output: the library does not print; see hk_results_csv");
  char *copy = strdup(path);
  if (!copy)
    return hk_out_of_memory();
  free(job->output);
  job->request.output = job->output = copy;
  return HK_OK;
}

hk_status hk_job_set(hk_job *job, const char *name, const char *value) {
  HK_TRY(hk_require(job, "job"));
  HK_TRY(hk_require(name, "name"));
  HK_TRY(hk_require(value, "value"));
  HK_TRY(require_applies(job, name));
  const char *bare = name + strspn(name, "-");
  if (strcmp(bare, "output") == 0 || strcmp(bare, "o") == 0)
    return set_output(job, value);
  enter(job);
  return leave(job, hk_request_set(&job->request, name, value));
}

hk_status hk_job_run(hk_job *job, hk_results **results) {
  HK_TRY(hk_require(results, "results"));
  *results = NULL;
  HK_TRY(hk_require(job, "job"));
  hk_results *found = calloc(1, sizeof *found);
  if (!found)
    return hk_out_of_memory();
  atomic_store(&job->stop.requested, 0);
  job->request.stop = &job->stop;
  job->request.start = hk_now();
  enter(job);
  const hk_status status = leave(job, job->command->run(&job->request, found));
  if (status == HK_OK || status == HK_STOPPED)
    *results = found;
  else
    hk_results_free(found);
  return status;
}
