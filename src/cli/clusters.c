#include <inttypes.h>
#include <string.h>

#include "campaign/dispatch.h"
#include "campaign/progress.h"
#include "campaign/signals.h"
#include "cli/commands.h"
#include "solver/crosscheck.h"
#include "volume/label_file.h"

typedef struct {
  const hk_options *options;
  hk_samples samples;
  uint64_t cut;
  hk_output *table, *labels;
  FILE *file;
  uint64_t next;     /* the sample whose row comes next */
  hk_buffer waiting; /* hk_buffer: reports that came before their turn */
  uint64_t most_clusters;
} job;

static void print_rows(job *self, const hk_buffer *report) {
  const hk_tally *tally = hk_message_body(report);
  for (uint64_t left = hk_message_header(report)->samples.count; left > 0; left--, tally++) {
    fprintf(self->file, "%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%s,%" PRIu64 "\n",
            self->next++, tally->occupied, tally->clusters, tally->largest,
            hk_format_u128(tally->sum_squares).text, tally->spanning[0]);
    self->most_clusters = HK_MAX(self->most_clusters, tally->clusters);
  }
}

static hk_status accept(void *context, const hk_task *task, const hk_buffer *report) {
  (void)task;
  job *self = context;
  hk_buffer copy = {0};
  HK_TRY(hk_buffer_reserve(&self->waiting, self->waiting.size + sizeof copy, NULL));
  HK_TRY(hk_buffer_append(&copy, report->data, report->size));
  (void)hk_buffer_append(&self->waiting, &copy, sizeof copy);
  hk_buffer *waiting = self->waiting.data;
  size_t count = self->waiting.size / sizeof *waiting;
  for (size_t i = count; i-- > 0;)
    if (hk_message_header(&waiting[i])->samples.first == self->next) {
      print_rows(self, &waiting[i]);
      hk_buffer_release(&waiting[i], NULL);
      waiting[i] = waiting[--count];
      i = count;
    }
  self->waiting.size = count * sizeof *waiting;
  return hk_output_check(self->table);
}

static hk_status claim_outputs(job *self) {
  const char *table = self->options->text[OPT_OUTPUT], *labels = self->options->text[OPT_LABELS];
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
  const bool quiet = self->options->text[OPT_QUIET];
  HK_TRY(claim_outputs(self));
  HK_TRY(hk_output_begin(self->table, &self->file));
  if (!quiet)
    hk_say("%s", hk_crew_description(crew));
  fputs("sample,occupied,clusters,largest,sum_squares,spanning\n", self->file);
  hk_task task = {.samples = self->samples, .grid = {&self->cut, 1}};
  const hk_dispatch dispatch = {.kind = HK_ORDER_TALLIES,
                                .tasks = &task,
                                .task_count = 1,
                                .deadline = hk_start_time() + self->options->max_time,
                                .quiet = quiet,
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
      status = hk_solver_label(solver, &rest, self->cut, &ledger, &tally);
    hk_ledger_free(&ledger);
    HK_TRY(status == HK_STOPPED
               ? hk_fail(HK_FAILED, "stopped by a signal before the labels were written")
               : status);
  }
  return hk_output_commit(self->labels, false);
}

static hk_status run(const hk_options *options) {
  job self = {.options = options, .next = options->first_sample};
  HK_TRY(hk_options_samples(options, &self.samples, &self.cut));
  hk_crew_request request = {options->settings, (int)options->threads, self.samples.lattice,
                             options->text[OPT_LABELS] ? HK_GOAL_LABELS : HK_GOAL_CLUSTERS,
                             self.cut};
  HK_TRY(hk_require_labelling(&options->settings));
  hk_status status = hk_crew_run(&request, lead, &self);
  if (status == HK_OK && self.labels) {
    hk_solver *solver = NULL;
    hk_text no_gpu;
    status = hk_solver_create_alone(&options->settings, hk_signals_catch(), &solver, &no_gpu);
    if (status == HK_OK)
      status = write_labels(&self, solver);
    hk_solver_free(solver);
  }
  for (size_t i = 0; i < self.waiting.size / sizeof(hk_buffer); i++)
    hk_buffer_release((hk_buffer *)self.waiting.data + i, NULL);
  hk_buffer_release(&self.waiting, NULL);
  hk_output_release(self.table);
  hk_output_release(self.labels);
  return status;
}

const hk_command hk_clusters_command = {
    .name = "clusters",
    .summary = "cluster statistics and labels of random lattices",
    .usage = "clusters (-L L | --shape AxBx...) -p P [-n N] [--labels FILE] [OPTIONS]",
    .details = "Prints a CSV row for each sample, one unless -n says otherwise: occupied sites, "
               "clusters,\n"
               "the largest, the sum of squared sizes, and the number of spanning clusters.",
    .example = "hkperc clusters -L 20 -p 0.032 -n 5 --neighbours 3NN+2NN+NN",
    .options = OPT(SIZES) | OPT(SHAPE) | OPT(P) | OPT(SAMPLES) | OPTS_FIELD | OPT(OUTPUT) |
               OPT(LABELS) | OPTS_CREW | OPT(MAX_TIME),
    .on_every_rank = true,
    .run = run,
};
