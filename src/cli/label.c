#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "campaign/progress.h"
#include "campaign/signals.h"
#include "cli/commands.h"
#include "solver/crosscheck.h"
#include "volume/cluster_table.h"
#include "volume/formats/npy.h"
#include "volume/occupancy.h"
#include "volume/transpose.h"

typedef struct {
  const hk_options *options;
  hk_stop *stop;
  hk_volume *volume;
  hk_volume_form form;
  uint64_t sites;
  hk_occupancy rule;
  hk_solver *solver;
  hk_text no_gpu;
  hk_stream *stream; /* NULL for a volume with no sites */
  hk_transposer transposer;
  hk_tally tally;
  hk_output *labels, *table;
  hk_label_file label_file;
  hk_cluster_table clusters;
} job;

static hk_status about_input(const job *self, hk_status status) {
  const char *path = self->options->operands[0];
  if (status == HK_OK || status == HK_STOPPED)
    return status;
  return hk_fail(status, "cannot read %s: %s", strcmp(path, "-") == 0 ? "standard input" : path,
                 hk_last_error());
}

static hk_status open_input(job *self) {
  const hk_options *options = self->options;
  const char *value = options->text[OPT_VALUE], *above = options->text[OPT_ABOVE];
  const char *number = value ? value : above ? above : "0", *dtype = options->text[OPT_DTYPE];
  double checked;
  if (value && above)
    return hk_fail(HK_BAD_INPUT, "give --value or --above, not both");
  HK_TRY(hk_parse_real(value ? "--value" : "--above", number, &checked));
  hk_volume_form raw = {.dim = options->shape_dim};
  memcpy(raw.shape, options->shape, sizeof raw.shape);
  HK_TRY(hk_dtype_parse(dtype ? dtype : "uint8", &raw.dtype));
  if (dtype)
    HK_TRY(hk_options_require(options, OPT(SHAPE)));
  HK_TRY(about_input(self, hk_volume_open(options->operands[0], raw.dim ? &raw : NULL, self->stop,
                                          &self->volume)));
  self->form = self->volume->form;
  /* A long double holds any 64-bit integer; a double's nearest comes straight from the text. */
  self->rule = hk_occupancy_rule(self->form.dtype,
                                 value   ? HK_IF_EQUAL
                                 : above ? HK_IF_ABOVE
                                         : HK_IF_NOT_ZERO,
                                 self->form.dtype.kind == 'f' ? checked : strtold(number, NULL));
  return hk_volume_sites(&self->form, &self->sites);
}

static hk_status claim_outputs(job *self) {
  const char *input = self->options->operands[0];
  const char *labels = self->options->text[OPT_OUTPUT], *table = self->options->text[OPT_TABLE];
  HK_TRY(hk_require_different_files(labels, input, "the input"));
  HK_TRY(hk_require_different_files(table, input, "the input"));
  HK_TRY(hk_require_different_files(table, labels, "the file of -o"));
  if ((labels && strcmp(labels, "-") == 0) || (table && strcmp(table, "-") == 0))
    return hk_fail(HK_BAD_INPUT,
                   "standard output takes the summary; name a file for -o and --table");
  if (table)
    HK_TRY(hk_output_claim(table, &self->table));
  if (!labels)
    return HK_OK;
  HK_TRY(hk_output_claim(labels, &self->labels));
  return hk_output_check_space(self->labels, 4 * (double)self->sites);
}

static hk_status start_engine(job *self) {
  const hk_options *options = self->options;
  hk_family family = options->family;
  uint64_t shape[HK_MAX_DIM] = {self->form.shape[0], 1};
  family.dim = HK_MAX(self->form.dim, 2);
  memcpy(shape, self->form.shape, (size_t)self->form.dim * sizeof *shape);
  if (self->form.dim == 1 && family.neighbourhood != HK_NN && family.neighbourhood != HK_MOORE)
    return hk_fail(HK_BAD_INPUT, "a one-dimensional array can be labelled with NN or moore only");
  HK_TRY(hk_solver_create_alone(&options->settings, self->stop, &self->solver, &self->no_gpu));
  if (self->sites > 0) {
    HK_TRY(hk_lattice_box(family, shape, &self->transposer.lattice));
    HK_TRY(hk_stream_create(self->solver, &self->transposer.lattice, self->labels || self->table,
                            self->stop, &self->stream));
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
    HK_TRY(self->form.fortran_order
               ? hk_transposer_push(&self->transposer, elements, count, occupied)
               : hk_stream_push(self->stream, elements, count, occupied));
  }
  if (self->stream && self->form.fortran_order)
    HK_TRY(hk_transposer_drain(&self->transposer, self->stream));
  hk_transposer_free(&self->transposer);
  return self->stream ? hk_stream_finish(self->stream, &self->tally) : HK_OK;
}

static hk_status take_labels(void *context, const void *labels, size_t count) {
  job *self = context;
  if (self->table)
    hk_cluster_table_add(&self->clusters, labels, hk_label_bytes_for(self->tally.clusters), count);
  return self->labels
             ? hk_label_file_sink(&self->label_file).write(&self->label_file, labels, count)
             : HK_OK;
}

static hk_status second_pass(job *self) {
  const hk_volume_form *form = &self->form;
  const uint64_t clusters = self->tally.clusters;
  if (self->labels)
    HK_TRY(hk_label_file_begin(&self->label_file, self->labels, form->shape, form->dim, clusters));
  if (self->table)
    HK_TRY(hk_cluster_table_start(&self->clusters, form->dim, form->shape,
                                  self->options->family.boundary, clusters));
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

static bool wraps(const job *self, int axis) {
  return axis > 0 && self->options->family.boundary == HK_CYLINDER;
}

static void print_json(const job *self) {
  const hk_tally *tally = &self->tally;
  printf("{\"shape\": [");
  for (int axis = 0; axis < self->form.dim; axis++)
    printf("%s%" PRIu64, axis ? ", " : "", self->form.shape[axis]);
  printf("], \"occupied\": %" PRIu64 ", \"clusters\": %" PRIu64 ", \"largest\": %" PRIu64
         ", \"sum_squares\": %s, \"spanning\": [",
         tally->occupied, tally->clusters, tally->largest, hk_format_u128(tally->sum_squares).text);
  for (int axis = 0; axis < self->form.dim; axis++)
    printf("%s%s", axis ? ", " : "",
           wraps(self, axis) ? "null" : hk_format_u128(tally->spanning[axis]).text);
  puts("]}");
}

static void print_summary(const job *self) {
  const hk_tally *tally = &self->tally;
  printf("shape     ");
  for (int axis = 0; axis < self->form.dim; axis++)
    printf("%s%" PRIu64, axis ? " x " : "", self->form.shape[axis]);
  printf("\noccupied  %" PRIu64 " (%.2f%% of sites)\nclusters  %" PRIu64 "\nlargest   %" PRIu64
         " (%.2f%% of occupied)\nspanning ",
         tally->occupied, 100 * (double)tally->occupied / (double)HK_MAX(self->sites, 1),
         tally->clusters, tally->largest,
         100 * (double)tally->largest / (double)HK_MAX(tally->occupied, 1));
  for (int axis = 0; axis < self->form.dim; axis++)
    printf("%s axis %d: %s", axis ? "," : "", axis,
           wraps(self, axis) ? "wraps" : hk_format_u128(tally->spanning[axis]).text);
  puts("");
}

static hk_status label(job *self) {
  HK_TRY(hk_require_labelling(&self->options->settings));
  HK_TRY(open_input(self));
  HK_TRY(claim_outputs(self));
  HK_TRY(start_engine(self));
  HK_TRY(first_pass(self));
  if (self->labels || self->table)
    HK_TRY(second_pass(self));
  if (!self->options->text[OPT_QUIET]) {
    if (self->no_gpu.text[0])
      hk_say("labelled on the CPU, no GPU: %s", self->no_gpu.text);
    if (self->rule.never)
      hk_say("warning: no value of the volume's type meets the condition");
  }
  (self->options->text[OPT_JSON] ? print_json : print_summary)(self);
  return HK_OK;
}

static hk_status run(const hk_options *options) {
  job self = {.options = options, .stop = hk_signals_catch()};
  const hk_status status = label(&self);
  hk_cluster_table_free(&self.clusters);
  hk_transposer_free(&self.transposer);
  hk_stream_free(self.stream);
  hk_solver_free(self.solver);
  hk_output_release(self.labels);
  hk_output_release(self.table);
  if (self.volume)
    self.volume->close(self.volume);
  return status == HK_STOPPED ? hk_fail(HK_FAILED, "stopped by a signal; nothing was written")
                              : status;
}

const hk_command hk_label_command = {
    .name = "label",
    .summary = "the clusters of your own volume: .npy, TIFF or raw",
    .usage = "label VOLUME [--value V | --above T] [-o LABELS.npy] [--table FILE] [OPTIONS]",
    .details =
        "Prints the occupied share, the clusters, the largest, and how many span each axis. The\n"
        "volume may be larger than memory. A raw file needs --shape, and --dtype unless it is\n"
        "uint8. A VOLUME of - reads .npy or raw from standard input.",
    .example = "hkperc label scan.tif --value 0 -o labels.npy --table clusters.csv",
    .options = OPT(SHAPE) | OPT(DTYPE) | OPT(VALUE) | OPT(ABOVE) | OPTS_LINKS | OPT(OUTPUT) |
               OPT(TABLE) | OPT(JSON) | OPTS_ENGINE,
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run,
};
