/* The public functions of a job. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/call.h"
#include "base/machine.h"
#include "base/number.h"
#include "jobs/jobs.h"
#include "options/table.h"

typedef struct {
  const char *name;
  uint32_t bit; /* by which the table of options knows it */
  hk_job_function *run;
} command;

static const command commands[] = {{"sweep", HK_SWEEP, hk_run_sweep},
                                   {"threshold", HK_THRESHOLD, hk_run_threshold},
                                   {"grow", HK_GROW, hk_run_grow},
                                   {"curves", HK_CURVES, hk_run_curves},
                                   {"exponents", HK_EXPONENTS, hk_run_exponents},
                                   {"clusters", HK_CLUSTERS_COMMAND, hk_run_clusters}};

struct hk_job {
  const command *command;
  hk_request request;
  hk_call call;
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
  free(job);
}

void hk_job_watch(hk_job *job, hk_callback *callback, void *context) {
  if (!job)
    return;
  job->call.callback = callback;
  job->call.context = context;
}

hk_status hk_job_set(hk_job *job, const char *name, const char *value) {
  HK_TRY(hk_require(job, "job"));
  HK_TRY(hk_require(name, "name"));
  HK_TRY(hk_require(value, "value"));
  const hk_option *option;
  HK_TRY(hk_option_find(name, job->command->bit, job->command->name, &option));
  if (option->kind == HK_PATH_VALUE && strcmp(value, "-") == 0)
    return hk_fail(HK_BAD_INPUT, "%s: the library does not print; see hk_results_csv", name);
  hk_call_enter(&job->call);
  return hk_call_leave(&job->call, hk_request_set(&job->request, option, value));
}

hk_status hk_job_add_net(hk_job *job, hk_net *net) {
  HK_TRY(hk_require(job, "job"));
  HK_TRY(hk_require(net, "net"));
  return hk_net_list_add(&job->request.nets, hk_net_hold(net));
}

hk_status hk_job_set_graph(hk_job *job, const char *name, size_t vertices, const uint32_t *edges,
                           size_t count) {
  HK_TRY(hk_require(job, "job"));
  HK_TRY(count > 0 ? hk_require(edges, "edges") : HK_OK);
  if (job->command->bit != HK_CURVES)
    return hk_fail(HK_BAD_INPUT, "a graph does not apply to %s", job->command->name);
  for (size_t i = 0; i < 2 * count; i++)
    if (edges[i] >= vertices)
      return hk_fail(HK_BAD_INPUT, "edge %zu has the vertex %u, but there are only %zu", i / 2,
                     (unsigned)edges[i], vertices);
  hk_finite_graph *graph = &job->request.graph;
  hk_finite_graph_free(graph);
  HK_TRY(hk_buffer_append(&graph->ends, edges, 2 * count * sizeof *edges));
  hk_call_enter(&job->call);
  const hk_status status = hk_finite_graph_finish(graph, name ? name : "unnamed", vertices);
  if (status != HK_OK)
    hk_finite_graph_free(graph);
  return hk_call_leave(&job->call, status);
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
  job->request.stop = &job->call.stop;
  job->request.start = hk_now();
  hk_call_enter(&job->call);
  const hk_status status = hk_call_leave(&job->call, job->command->run(&job->request, found));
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
