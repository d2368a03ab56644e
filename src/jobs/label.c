#include "jobs/label.h"

#include <string.h>

#include "base/log.h"
#include "base/machine.h"
#include "io/reading/ahead.h"
#include "io/reading/parts.h"
#include "io/reading/series.h"
#include "results/claim.h"
#include "results/sizes_file.h"
#include "solver/verify/gpus.h"
#include "volume/threads.h"

enum { FILES = HK_SIZES_FILE + 1, WORTH_READING_AHEAD = 1 << 21 };

typedef struct {
  const hk_label_job *request;
  hk_labelled found;
  hk_volume *volume;
  hk_output *files[FILES];
  hk_solver *solver;
  hk_reason no_gpu;
  hk_labelling *labelling;
  bool found_any;
  hk_survey survey;
  hk_census census;
  hk_cluster_table table;
} job;

static hk_status check_outputs(const char *const paths[FILES]) {
  static const char *const names[] = {"the file of -o", "the file of --table"};
  for (size_t i = 0; i < FILES; i++) {
    for (size_t earlier = 0; earlier < i; earlier++)
      HK_TRY(hk_require_different_files(paths[i], paths[earlier], names[earlier]));
    if (paths[i] && strcmp(paths[i], "-") == 0)
      return hk_fail(HK_BAD_INPUT,
                     "standard output takes the summary; name a file for -o, --table and --sizes");
  }
  return HK_OK;
}

static hk_status open_input(job *self) {
  const hk_label_job *request = self->request;
  hk_labelled *found = &self->found;
  HK_TRY(hk_volume_open(request->inputs, request->input_count, &request->reading, &self->volume));
  found->form = self->volume->contents.form;
  found->family = request->family;
  self->survey.dtype = found->form.dtype;
  if (request->connectivity)
    HK_TRY(hk_connectivity_parse("--connectivity", request->connectivity, found->form.dim,
                                 &found->family.neighbourhood));
  HK_TRY(hk_question_fit(&request->question, found->form.dim, &found->family));
  return hk_volume_sites(&found->form, &found->sites);
}

static hk_status start(job *self, hk_teamwork *work) {
  const hk_label_job *request = self->request;
  hk_settings settings = request->settings;
  for (size_t i = 0; i < FILES; i++)
    if (request->reading.outputs[i])
      HK_TRY(hk_claim_for(i == HK_LABELS_FILE ? HK_LABELS_OUTPUT : HK_TEXT_OUTPUT,
                          request->reading.outputs[i], request->reading.stop, &self->files[i]));
  if (request->question.phases && settings.backend == HK_BACKEND_CUDA)
    hk_warn("--phases runs on the CPU alone, whatever --backend says");
  else if (request->question.phases && settings.backend == HK_BACKEND_AUTO)
    hk_note("labelled on the CPU, as --phases always is");
  settings.backend = request->question.phases ? HK_BACKEND_CPU : settings.backend;
  self->table.budget.limit = hk_settings_host_memory(&settings, 1) / HK_SPILL_SHARE;
  *work = (hk_teamwork){
      settings, request->threads,
      .request = {.form = self->found.form,
                  .question = request->question,
                  .family = self->found.family,
                  .stop = request->reading.stop,
                  .census = self->files[HK_SIZES_FILE] ? &self->census : NULL,
                  .outputs = {.table = self->files[HK_TABLE_FILE] ? &self->table : NULL,
                              .label_file = self->files[HK_LABELS_FILE]}}};
  return HK_OK;
}

static bool leaves_choice_to_us(const hk_question *question) {
  return !hk_condition_given(&question->condition) && !question->phases;
}

/* The values matter only for a hint, so only while one may be due. */
static hk_status read_all(job *self, hk_meter *meter) {
  const uint64_t length = self->found.form.shape[0];
  for (uint64_t done = 0;;) {
    const void *elements;
    size_t count;
    HK_TRY(self->volume->read(self->volume, &elements, &count));
    if (count == 0)
      return HK_OK;
    HK_TRY(hk_labelling_push(self->labelling, elements, count));
    if (leaves_choice_to_us(&self->request->question) || !hk_labelling_found_any(self->labelling))
      hk_survey_add(&self->survey, elements, count);
    done += count;
    hk_meter_tell(meter, done / (self->found.sites / length), length);
  }
}

static hk_status label_in_order(job *self, const hk_teamwork *work) {
  hk_stop *stop = work->request.stop;
  hk_meter meter = {0};
  HK_TRY(hk_solver_create_alone(&work->settings, stop, &self->solver, &self->no_gpu));
  HK_TRY(hk_labelling_create(self->solver, &work->request, &self->labelling));
  if (stop && self->found.sites >= WORTH_READING_AHEAD && hk_threads_meant(work->threads) > 1)
    hk_read_ahead(&self->volume, stop);
  const hk_status status = read_all(self, &meter);
  hk_meter_end(&meter);
  HK_TRY(status);
  HK_TRY(hk_labelling_finish(self->labelling, &self->found.tally));
  self->found_any = hk_labelling_found_any(self->labelling);
  return HK_OK;
}

static hk_status label_in_parts(job *self, hk_teamwork work, bool *done) {
  hk_parts parts = {self->volume, &self->survey, leaves_choice_to_us(&self->request->question)};
  work.source = (hk_element_source){hk_parts_read, hk_parts_release, &parts};
  hk_allow_more_files(); /* each thread has its input and scratch files open */
  HK_TRY(hk_parts_check_end(&parts));
  HK_TRY(hk_teamwork_run(&work, &self->found.tally, &self->found_any, done));
  return *done ? HK_OK : self->volume->seek(self->volume, &(uint64_t){0});
}

static hk_status commit_files(job *self) {
  if (self->files[HK_TABLE_FILE]) {
    FILE *file;
    HK_TRY(hk_output_begin(self->files[HK_TABLE_FILE], &file));
    HK_TRY(hk_cluster_table_write(&self->table, file, self->request->reading.stop));
    HK_TRY(hk_output_commit(self->files[HK_TABLE_FILE], false));
  }
  if (self->files[HK_LABELS_FILE])
    HK_TRY(hk_output_commit(self->files[HK_LABELS_FILE], false));
  return self->files[HK_SIZES_FILE] ? hk_sizes_write(&self->census, self->files[HK_SIZES_FILE])
                                    : HK_OK;
}

static void hint_at_values(const job *self) {
  const hk_question *question = &self->request->question;
  const hk_values_seen seen = hk_survey_describe(&self->survey);
  const bool never = hk_occupancy_rule(self->found.form.dtype, &question->condition).never;
  if (!self->found_any)
    hk_warn(
        "no site is occupied%s%s%s: the volume holds %s; choose with --value, --above or --below",
        never ? ", nor could any " : "", never ? hk_dtype_name(self->found.form.dtype).text : "",
        never ? " be" : "", seen.text);
  else if (leaves_choice_to_us(question) && self->survey.many)
    hk_warn(
        "all that is not zero counts as occupied, but the volume holds %s; for a grey scan give "
        "--above or --below, and to keep labels apart --phases",
        seen.text);
  else if (leaves_choice_to_us(question) && hk_survey_phases(&self->survey) > 1)
    hk_warn(
        "the volume holds %s, and all that are not zero merge; choose one with --value, or keep "
        "them apart with --phases",
        seen.text);
}

static void hint_at_sides(const hk_labelled *found) {
  for (int axis = 0; axis < found->form.dim; axis++)
    if (found->form.shape[axis] == 1 && found->tally.spanning[axis] > 0)
      hk_warn("the side along axis %d is 1, so every cluster spans it; go by the other axes", axis);
}

static hk_status label(job *self) {
  HK_TRY(hk_require_labelling(&self->request->settings));
  HK_TRY(check_outputs(self->request->reading.outputs));
  HK_TRY(open_input(self));
  hk_teamwork work;
  bool shared = false;
  HK_TRY(start(self, &work));
  if (self->volume->seek && !work.request.form.fortran_order)
    HK_TRY(hk_teamwork_chosen(&work, &shared));
  if (shared)
    HK_TRY(label_in_parts(self, work, &shared));
  if (!shared)
    HK_TRY(label_in_order(self, &work));
  HK_TRY(commit_files(self));
  if (self->no_gpu.text[0])
    hk_note("labelled on the CPU, no GPU: %s", self->no_gpu.text);
  if (self->found.sites > 0)
    hint_at_values(self);
  hint_at_sides(&self->found);
  return HK_OK;
}

hk_status hk_run_label(const hk_label_job *request, hk_labelled *found) {
  job self = {.request = request};
  const hk_status status = label(&self);
  *found = self.found;
  hk_labelling_free(self.labelling);
  hk_solver_free(self.solver);
  hk_cluster_table_free(&self.table);
  hk_census_free(&self.census);
  for (size_t i = 0; i < FILES; i++)
    hk_output_release(self.files[i]);
  if (self.volume)
    self.volume->close(self.volume);
  return status == HK_STOPPED ? hk_fail(HK_FAILED, "stopped by a signal; nothing was written")
                              : status;
}
