#include "volume/labelling.h"

#include <stdlib.h>
#include <string.h>

#include "results/sizes_file.h"
#include "solver/devices.h"
#include "volume/cluster_table.h"
#include "volume/formats/open.h"
#include "volume/label_file.h"
#include "volume/transpose.h"

typedef struct {
  const hk_labelling *request;
  hk_labelled found;
  hk_volume *volume;
  hk_occupancy rule;
  hk_solver *solver;
  hk_stream *stream; /* NULL for a volume with no sites */
  hk_transposer transposer;
  hk_output *labels, *table, *sizes;
  hk_census census;
  hk_label_file label_file;
  hk_cluster_table clusters;
} job;

static hk_status about_input(const job *self, hk_status status) {
  const char *path = self->request->input;
  if (status == HK_OK || status == HK_STOPPED)
    return status;
  return hk_fail(status, "cannot read %s: %s", strcmp(path, "-") == 0 ? "standard input" : path,
                 hk_last_error());
}

static hk_status open_input(job *self) {
  const hk_labelling *request = self->request;
  HK_TRY(about_input(self,
                     hk_volume_open(request->input, request->raw, request->stop, &self->volume)));
  self->found.form = self->volume->form;
  /* A long double holds any 64-bit integer; a double's nearest comes straight from the text. */
  const long double number = self->found.form.dtype.kind == 'f' ? strtod(request->number, NULL)
                                                                : strtold(request->number, NULL);
  self->rule = hk_occupancy_rule(self->found.form.dtype, request->condition, number);
  self->found.unsatisfiable = self->rule.never;
  return hk_volume_sites(&self->found.form, &self->found.sites);
}

static hk_status claim_outputs(job *self) {
  const struct {
    const char *path, *is;
    hk_output **output;
  } files[] = {{self->request->input, "the input", NULL},
               {self->request->labels, "the file of -o", &self->labels},
               {self->request->table, "the file of --table", &self->table},
               {self->request->sizes, "the file of --sizes", &self->sizes}};
  for (size_t i = 1; i < HK_COUNT(files); i++) {
    for (size_t earlier = 0; earlier < i; earlier++)
      HK_TRY(hk_require_different_files(files[i].path, files[earlier].path, files[earlier].is));
    if (files[i].path && strcmp(files[i].path, "-") == 0)
      return hk_fail(HK_BAD_INPUT,
                     "standard output takes the summary; name a file for -o, --table and --sizes");
  }
  for (size_t i = 1; i < HK_COUNT(files); i++)
    if (files[i].path)
      HK_TRY(hk_output_claim(files[i].path, files[i].output));
  if (!self->labels)
    return HK_OK;
  return hk_output_check_space(self->labels, 4 * (double)self->found.sites);
}

static hk_status start_engine(job *self) {
  const hk_labelling *request = self->request;
  hk_family family = request->family;
  uint64_t shape[HK_MAX_DIM] = {self->found.form.shape[0], 1};
  family.dim = HK_MAX(self->found.form.dim, 2);
  memcpy(shape, self->found.form.shape, (size_t)self->found.form.dim * sizeof *shape);
  if (self->found.form.dim == 1 && family.neighbourhood.shells != HK_NN &&
      family.neighbourhood.shells != HK_MOORE)
    return hk_fail(HK_BAD_INPUT, "a one-dimensional array can be labelled with NN or moore only");
  HK_TRY(hk_family_check(&family));
  if (self->found.form.dim == 1) /* or it would wind round the axis that was added */
    HK_TRY(hk_offsets_parse("1,0", &family.neighbourhood));
  HK_TRY(hk_solver_create_alone(&request->settings, request->stop, &self->solver,
                                &self->found.no_gpu));
  if (self->found.sites > 0) {
    HK_TRY(hk_lattice_box(family, shape, &self->transposer.lattice));
    HK_TRY(hk_stream_create(self->solver, &self->transposer.lattice, self->labels || self->table,
                            self->sizes ? &self->census : NULL, request->stop, &self->stream));
  }
  return HK_OK;
}

static hk_status first_pass(job *self) {
  for (;;) {
    void *elements;
    size_t count;
    HK_TRY(about_input(self, self->volume->read(self->volume, &elements, &count)));
    if (count == 0)
      break;
    const hk_byte_range occupied = hk_occupancy_apply(&self->rule, elements, count);
    HK_TRY(self->found.form.fortran_order
               ? hk_transposer_push(&self->transposer, elements, count, occupied)
               : hk_stream_push(self->stream, elements, count, occupied));
  }
  if (self->stream && self->found.form.fortran_order)
    HK_TRY(hk_transposer_drain(&self->transposer, self->stream));
  hk_transposer_free(&self->transposer);
  return self->stream ? hk_stream_finish(self->stream, &self->found.tally) : HK_OK;
}

static hk_status take_labels(void *context, const void *labels, size_t count) {
  job *self = context;
  if (self->table)
    hk_cluster_table_add(&self->clusters, labels, hk_label_bytes_for(self->found.tally.clusters),
                         count);
  return self->labels
             ? hk_label_file_sink(&self->label_file).write(&self->label_file, labels, count)
             : HK_OK;
}

static hk_status second_pass(job *self) {
  const hk_volume_form *form = &self->found.form;
  const uint64_t clusters = self->found.tally.clusters;
  if (self->labels)
    HK_TRY(hk_label_file_begin(&self->label_file, self->labels, form->shape, form->dim, clusters));
  if (self->table)
    HK_TRY(hk_cluster_table_start(&self->clusters, form->dim, form->shape,
                                  self->request->family.boundary, clusters));
  if (self->stream)
    HK_TRY(hk_stream_write_labels(
        self->stream, (hk_label_sink){take_labels, self, hk_label_bytes_for(clusters)}));
  if (self->table) {
    FILE *file;
    HK_TRY(hk_output_begin(self->table, &file));
    hk_cluster_table_write(&self->clusters, file);
    HK_TRY(hk_output_commit(self->table, false));
  }
  return self->labels ? hk_output_commit(self->labels, false) : HK_OK;
}

static hk_status label(job *self) {
  HK_TRY(hk_require_labelling(&self->request->settings));
  HK_TRY(open_input(self));
  HK_TRY(claim_outputs(self));
  HK_TRY(start_engine(self));
  HK_TRY(first_pass(self));
  if (self->labels || self->table)
    HK_TRY(second_pass(self));
  return self->sizes ? hk_sizes_write(&self->census, self->sizes) : HK_OK;
}

hk_status hk_label_volume(const hk_labelling *request, hk_labelled *found) {
  job self = {.request = request};
  const hk_status status = label(&self);
  *found = self.found;
  hk_cluster_table_free(&self.clusters);
  hk_transposer_free(&self.transposer);
  hk_stream_free(self.stream);
  hk_solver_free(self.solver);
  hk_output_release(self.labels);
  hk_output_release(self.table);
  hk_output_release(self.sizes);
  hk_census_free(&self.census);
  if (self.volume)
    self.volume->close(self.volume);
  return status == HK_STOPPED ? hk_fail(HK_FAILED, "stopped by a signal; nothing was written")
                              : status;
}
