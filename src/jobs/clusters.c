/* The command clusters: the cluster statistics of each sample, and on request their sizes,
 * labels and picture. */
#include <inttypes.h>
#include <string.h>

#include "decomposition/reduction.h"
#include "io/writing/label_file.h"
#include "jobs/jobs.h"
#include "options/lattices.h"
#include "picture/picture.h"
#include "results/claim.h"
#include "results/table.h"
#include "sampling/connectedness.h"
#include "sampling/split_samples.h"
#include "solver/verify/gpus.h"

typedef struct {
  hk_range samples;
  hk_buffer bytes;
} early_report;

typedef struct {
  const hk_request *request;
  hk_series series; /* of the rows, without their points and sums */
  hk_table columns;
  bool keeps_rows;
  hk_buffer points, sums; /* of the rows written, if it keeps them */
  hk_samples samples;
  double p;
  hk_buffer description;
  hk_output *table, *labels, *sizes, *picture;
  hk_histogram histogram; /* of the rows written */
  FILE *file;
  uint64_t next;     /* the sample whose row comes next */
  hk_buffer waiting; /* early_report */
  uint64_t most_clusters;
  hk_label_file label_file;
  uint64_t labels_before; /* those of earlier samples */
  hk_reduction reduction;
  bool written;
} job;

static hk_status print_rows(job *self, const early_report *report) {
  const hk_statistics *statistics = report->bytes.data;
  for (size_t left = report->samples.count; left > 0; left--, statistics++) {
    const double sample = (double)self->next++;
    const hk_i128 sums[] = {statistics->occupied,    statistics->clusters,
                            statistics->largest,     (hk_i128)statistics->sum_squares,
                            hk_crossing(statistics), statistics->wrapping_any,
                            statistics->wrapping_all};
    if (self->file)
      hk_table_print_line(self->file, &self->columns,
                          &(hk_row){&self->series, sample, .sums = sums});
    if (self->keeps_rows) {
      HK_TRY(hk_buffer_append(&self->sums, sums, sizeof sums));
      HK_TRY(hk_buffer_append(&self->points, &sample, sizeof sample));
    }
    self->most_clusters = HK_MAX(self->most_clusters, statistics->clusters);
  }
  const size_t rest = report->bytes.size - report->samples.count * sizeof *statistics;
  return hk_histogram_add_list(&self->histogram, (const hk_size_count *)statistics,
                               rest / sizeof(hk_size_count));
}

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  (void)task;
  job *self = context;
  early_report copy = {.samples = samples};
  HK_TRY(hk_buffer_reserve(&self->waiting, self->waiting.size + sizeof copy, NULL));
  HK_TRY(hk_buffer_append(&copy.bytes, report.data, report.size));
  (void)hk_buffer_append(&self->waiting, &copy, sizeof copy);
  early_report *waiting = self->waiting.data;
  size_t count = self->waiting.size / sizeof *waiting;
  hk_status status = HK_OK;
  for (size_t i = count; status == HK_OK && i-- > 0;)
    if (waiting[i].samples.first == self->next) {
      status = print_rows(self, &waiting[i]);
      hk_buffer_release(&waiting[i].bytes, NULL);
      waiting[i] = waiting[--count];
      i = count;
    }
  self->waiting.size = count * sizeof *waiting;
  return status == HK_OK && self->table ? hk_output_check(self->table) : status;
}

static bool is_standard_output(const char *path) {
  return path && strcmp(path, "-") == 0;
}

static hk_status claim_outputs(job *self) {
  const char *table = self->request->output, *labels = self->request->label_path,
             *sizes = self->request->sizes_path;
  hk_stop *stop = self->request->stop;
  const char *table_file = is_standard_output(table) ? NULL : table;
  HK_TRY(hk_require_different_files(labels, table_file, "the file of -o"));
  HK_TRY(hk_require_different_files(sizes, table_file, "the file of -o"));
  HK_TRY(hk_require_different_files(sizes, labels, "the file of --labels"));
  if (table)
    HK_TRY(hk_claim_for(HK_TEXT_OUTPUT, table, stop, &self->table));
  if (is_standard_output(labels) && is_standard_output(sizes))
    return hk_fail(HK_BAD_INPUT, "the labels and the sizes cannot both go to standard output");
  if ((is_standard_output(labels) || is_standard_output(sizes)) && table &&
      !hk_output_file(self->table))
    return hk_fail(HK_BAD_INPUT, "the %s and the rows cannot both go to standard output; add -o",
                   is_standard_output(labels) ? "labels" : "sizes");
  HK_TRY(hk_require_different_files(self->request->picture_path, table_file, "the file of -o"));
  if (self->request->picture_path)
    HK_TRY(hk_claim_for(HK_FIGURE_OUTPUT, self->request->picture_path, stop, &self->picture));
  if (sizes)
    HK_TRY(hk_claim_for(HK_TEXT_OUTPUT, sizes, stop, &self->sizes));
  if (!labels)
    return HK_OK;
  HK_TRY(hk_claim_for(HK_LABELS_OUTPUT, labels, stop, &self->labels));
  return hk_output_check_space(self->labels, 4 * (double)self->samples.count *
                                                 (double)self->samples.lattice.sites);
}

static void forget_early_reports(job *self) {
  for (size_t i = 0; i < self->waiting.size / sizeof(early_report); i++)
    hk_buffer_release(&((early_report *)self->waiting.data)[i].bytes, NULL);
  hk_buffer_release(&self->waiting, NULL);
}

static hk_status compute_remaining_rows(job *self, hk_worker_pool *pool) {
  hk_samples rest = self->samples;
  hk_task task;
  forget_early_reports(self);
  rest.count -= self->next - rest.first;
  rest.first = self->next;
  HK_TRY(hk_sampler_task(&rest, &self->p, 1, &self->description, &task));
  if (self->request->sizes_path)
    hk_sampler_ask_sizes(&self->description);
  const hk_dispatch dispatch = {.tasks = &task,
                                .task_count = 1,
                                .deadline = self->request->start + self->request->max_time,
                                .accept = accept,
                                .context = self};
  return hk_sampler_dispatch(pool, &dispatch);
}

static hk_status write_rows(job *self, hk_worker_pool *pool) {
  HK_TRY(claim_outputs(self));
  if (self->table)
    HK_TRY(hk_output_begin(self->table, &self->file));
  hk_request_warn_of_dimension(self->request);
  HK_TRY(hk_warn_of_sublattices(&self->samples.lattice.type));
  HK_TRY(hk_warn_if_box_cannot_span(&self->samples.lattice));
  hk_pool_introduce(pool);
  if (self->file)
    hk_table_print_line(self->file, &self->columns, NULL);
  hk_status status;
  do
    status = compute_remaining_rows(self, pool);
  while (hk_pool_retries(pool, status));
  if (status != HK_OK && status != HK_STOPPED)
    return status;
  if (self->table)
    HK_TRY(hk_output_commit(self->table, true));
  if (self->sizes)
    HK_TRY(hk_sizes_write(&self->histogram, self->sizes));
  if (status == HK_STOPPED)
    hk_set_error("%s; the rows written are whole, %sand --first-sample %" PRIu64 " gives the rest",
                 hk_last_error(), self->sizes ? "the sizes are theirs, " : "", self->next);
  return status;
}

static hk_status take_labels(void *context, uint64_t first, const void *labels, const void *values,
                             size_t count) {
  job *self = context;
  (void)values;
  return hk_label_file_write(&self->label_file, self->labels_before + first, labels, count);
}

static hk_status write_alone(job *self, hk_solver *solver, const hk_samples *one) {
  hk_equivalences equivalences = {
      .sink = {take_labels, self, .label_bytes = self->label_file.element_bytes}};
  hk_statistics statistics;
  hk_status status = HK_OK;
  hk_equivalences_limit(&equivalences, hk_solver_spare_memory(solver));
  for (int pass = 0; pass < 2 && status == HK_OK; pass++)
    status = hk_solver_label(solver, one, hk_cutoff(self->p), &equivalences, &statistics, NULL);
  hk_equivalences_free(&equivalences);
  return status;
}

static hk_status write_together(job *self, hk_worker_pool *pool, const hk_samples *one) {
  const uint64_t cutoff = hk_cutoff(self->p);
  const hk_segment_task task = {
      .stream = {one->lattice, .labels = true, .drawn = true,
                 .draw = hk_draw_of(one->seed, one->lattice.side[0], one->first, cutoff),
                 .max_cutoff = cutoff}};
  HK_TRY(hk_reduction_run(&self->reduction, pool, &task, (hk_text){"numbering clusters"}));
  return hk_reduction_write_labels(
      &self->reduction, pool,
      (hk_label_sink){take_labels, self, .label_bytes = self->label_file.element_bytes},
      self->label_file.start == 0);
}

/* With the worker pool, or else with the solver. */
static hk_status write_labels(job *self, hk_worker_pool *pool, hk_solver *solver) {
  const hk_lattice *lattice = &self->samples.lattice;
  hk_file_form form = {.dtype = hk_label_dtype(self->most_clusters)};
  if (self->samples.count > 1)
    form.shape[form.dim++] = self->samples.count;
  for (int axis = 0; axis < lattice->type.dim; axis++)
    form.shape[form.dim++] = lattice->side[axis];
  if (hk_request_has_nets(self->request))
    form.shape[form.dim++] = hk_vertices_of(&lattice->type);
  HK_TRY(
      hk_label_file_plan(&self->label_file, self->labels, &form, self->request->compression, true));
  HK_TRY(hk_label_file_begin(&self->label_file, &form, pool != NULL));
  for (hk_samples rest = self->samples; rest.count > 0; rest.first++, rest.count--) {
    self->labels_before = (rest.first - self->samples.first) * lattice->sites;
    const hk_status status =
        pool ? write_together(self, pool, &rest) : write_alone(self, solver, &rest);
    HK_TRY(status == HK_STOPPED
               ? hk_fail(HK_FAILED, "stopped by a signal before the labels were written")
               : status);
  }
  self->written = true;
  HK_TRY(hk_label_file_end(&self->label_file));
  return hk_output_commit(self->labels, false);
}

/* Labels go to one file whatever the samples, so each is shared as if it were the only one. */
static hk_status lead(hk_worker_pool *pool, void *context) {
  job *self = context;
  HK_TRY(write_rows(self, pool));
  if (self->picture)
    HK_TRY(hk_write_picture(&self->samples.lattice, self->samples.seed, self->samples.first,
                            self->p, self->request->stop, self->picture));
  return self->labels && hk_splitting_chosen(pool, &self->samples.lattice, HK_GOAL_LABELS, 1)
             ? write_labels(self, pool, NULL)
             : HK_OK;
}

static hk_status hand_over_rows(job *self, hk_results *results) {
  hk_series series = results->blank = self->series;
  series.samples = self->points.size / sizeof(double);
  series.grid = (hk_grid){self->points.data, series.samples};
  series.sums = self->sums.data;
  return series.samples > 0 ? hk_results_add(results, &series) : HK_OK;
}

hk_status hk_run_clusters(const hk_request *request, hk_results *results) {
  job self = {.request = request, .keeps_rows = results != NULL, .next = request->first};
  const hk_lattice *lattice = &self.samples.lattice;
  const hk_goal goal = request->label_path ? HK_GOAL_LABELS : HK_GOAL_CLUSTERS;
  hk_resources resources;
  HK_SCOPED_LATTICES lattices = {0};
  HK_TRY(hk_lattices_agree(
      &request->world, hk_request_samples(request, &lattices, &self.samples, &self.p), &lattices));
  HK_TRY(hk_require_labelling(&request->settings));
  HK_TRY(request->picture_path ? hk_check_picture(lattice, request->picture_path) : HK_OK);
  HK_TRY(hk_sampler_resources(&request->settings, request->threads, lattice, goal,
                              hk_cutoff(self.p), &resources));
  HK_TRY(hk_splitting_resources(lattice, goal, hk_cutoff(self.p), self.samples.count, &resources));
  self.series = (hk_series){HK_SAMPLE_STATISTICS, .type = lattice->type};
  self.columns = hk_table_for(&self.series, 1);
  hk_status status = hk_pool_run(&request->world, &resources, request->stop, lead, &self);
  if (status == HK_OK && self.labels && !self.written) {
    hk_solver *solver = NULL;
    hk_reason no_gpu;
    status = hk_solver_create_alone(&request->settings, request->stop, &solver, &no_gpu);
    if (status == HK_OK)
      status = write_labels(&self, NULL, solver);
    hk_solver_free(solver);
  }
  if (results && hand_over_rows(&self, results) != HK_OK)
    status = HK_NO_MEMORY;
  forget_early_reports(&self);
  hk_buffer_release(&self.points, NULL);
  hk_buffer_release(&self.sums, NULL);
  hk_buffer_release(&self.description, NULL);
  hk_output_release(self.table);
  hk_label_file_free(&self.label_file);
  hk_output_release(self.labels);
  hk_output_release(self.sizes);
  hk_output_release(self.picture);
  hk_histogram_free(&self.histogram);
  hk_reduction_free(&self.reduction);
  return status;
}
