#include <inttypes.h>
#include <string.h>

#include "jobs/jobs.h"
#include "jobs/sampler.h"
#include "solver/crosscheck.h"
#include "volume/label_file.h"

typedef struct {
  uint64_t first;
  hk_buffer tallies;
} early_report;

typedef struct {
  const hk_request *request;
  const char *labels_path;
  hk_samples samples;
  double p;
  hk_buffer description;
  hk_output *table, *labels;
  FILE *file;
  uint64_t next;     /* the sample whose row comes next */
  hk_buffer waiting; /* early_report */
  uint64_t most_clusters;
} job;

static void print_rows(job *self, const hk_buffer *tallies) {
  const hk_tally *tally = tallies->data;
  for (size_t left = tallies->size / sizeof *tally; left > 0; left--, tally++) {
    fprintf(self->file, "%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%s,%" PRIu64 "\n",
            self->next++, tally->occupied, tally->clusters, tally->largest,
            hk_format_u128(tally->sum_squares).text, tally->spanning[0]);
    self->most_clusters = HK_MAX(self->most_clusters, tally->clusters);
  }
}

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  (void)task;
  job *self = context;
  early_report copy = {.first = samples.first};
  HK_TRY(hk_buffer_reserve(&self->waiting, self->waiting.size + sizeof copy, NULL));
  HK_TRY(hk_buffer_append(&copy.tallies, report.data, report.size));
  (void)hk_buffer_append(&self->waiting, &copy, sizeof copy);
  early_report *waiting = self->waiting.data;
  size_t count = self->waiting.size / sizeof *waiting;
  for (size_t i = count; i-- > 0;)
    if (waiting[i].first == self->next) {
      print_rows(self, &waiting[i].tallies);
      hk_buffer_release(&waiting[i].tallies, NULL);
      waiting[i] = waiting[--count];
      i = count;
    }
  self->waiting.size = count * sizeof *waiting;
  return hk_output_check(self->table);
}

static hk_status claim_outputs(job *self) {
  const char *table = self->request->output, *labels = self->labels_path;
  HK_TRY(hk_require_different_files(labels, table, "the file of -o"));
  HK_TRY(hk_output_claim(table, &self->table));
  if (!labels)
    return HK_OK;
  if (strcmp(labels, "-") == 0 && !hk_output_file(self->table))
    return hk_fail(HK_BAD_INPUT,
                   "the labels and the rows cannot both go to standard output; add -o");
  HK_TRY(hk_output_claim(labels, &self->labels));
  return hk_output_check_space(self->labels, 4 * (double)self->samples.count *
                                                 (double)self->samples.lattice.sites);
}

static hk_status lead(hk_crew *crew, void *context) {
  job *self = context;
  hk_task task;
  HK_TRY(hk_sampler_task(&self->samples, &self->p, 1, &self->description, &task));
  HK_TRY(claim_outputs(self));
  HK_TRY(hk_output_begin(self->table, &self->file));
  hk_crew_introduce(crew);
  fputs("sample,occupied,clusters,largest,sum_squares,spanning\n", self->file);
  const hk_dispatch dispatch = {.tasks = &task,
                                .task_count = 1,
                                .deadline = self->request->start + self->request->max_time,
                                .accept = accept,
                                .context = self};
  const hk_status status = hk_dispatch_run(crew, &dispatch);
  if (status == HK_OK || status == HK_STOPPED)
    HK_TRY(hk_output_commit(self->table, true));
  if (status == HK_STOPPED)
    hk_set_error("%s; the rows written are whole, and --first-sample %" PRIu64 " gives the rest",
                 hk_last_error(), self->next);
  return status;
}

static hk_status write_labels(const job *self, hk_solver *solver) {
  const hk_lattice *lattice = &self->samples.lattice;
  uint64_t shape[HK_MAX_DIM + 1] = {self->samples.count};
  for (int axis = 0; axis < lattice->family.dim; axis++)
    shape[axis + 1] = lattice->side[axis];
  const bool stacked = self->samples.count > 1;
  hk_label_file file;
  HK_TRY(hk_label_file_begin(&file, self->labels, shape + !stacked, lattice->family.dim + stacked,
                             self->most_clusters));
  for (hk_samples rest = self->samples; rest.count > 0; rest.first++, rest.count--) {
    hk_ledger ledger = {.sink = hk_label_file_sink(&file)};
    hk_tally tally;
    hk_status status = HK_OK;
    for (int pass = 0; pass < 2 && status == HK_OK; pass++)
      status = hk_solver_label(solver, &rest, hk_cut(self->p), &ledger, &tally);
    hk_ledger_free(&ledger);
    HK_TRY(status == HK_STOPPED
               ? hk_fail(HK_FAILED, "stopped by a signal before the labels were written")
               : status);
  }
  return hk_output_commit(self->labels, false);
}

hk_status hk_run_clusters(const hk_request *request, const hk_samples *samples, double p,
                          const char *labels) {
  job self = {.request = request,
              .labels_path = labels,
              .samples = *samples,
              .p = p,
              .next = samples->first};
  hk_demand demand;
  HK_TRY(hk_require_labelling(&request->settings));
  HK_TRY(hk_sampler_demand(&request->settings, request->threads, &samples->lattice,
                           labels ? HK_GOAL_LABELS : HK_GOAL_CLUSTERS, hk_cut(p), &demand));
  hk_status status = hk_crew_run(&request->world, &demand, request->stop, lead, &self);
  if (status == HK_OK && self.labels) {
    hk_solver *solver = NULL;
    hk_text no_gpu;
    status = hk_solver_create_alone(&request->settings, request->stop, &solver, &no_gpu);
    if (status == HK_OK)
      status = write_labels(&self, solver);
    hk_solver_free(solver);
  }
  for (size_t i = 0; i < self.waiting.size / sizeof(early_report); i++)
    hk_buffer_release(&((early_report *)self.waiting.data)[i].tallies, NULL);
  hk_buffer_release(&self.waiting, NULL);
  hk_buffer_release(&self.description, NULL);
  hk_output_release(self.table);
  hk_output_release(self.labels);
  return status;
}
