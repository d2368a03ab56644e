#include "volume/labelling.h"

#include <stdlib.h>
#include <string.h>

#include "solver/stream.h"
#include "volume/label_file.h"
#include "volume/transpose.h"

enum { BLOCK = 1 << 13 };

struct hk_labelling {
  hk_labelling_request request;
  hk_occupancy rule;
  hk_lattice lattice;
  hk_stream *stream; /* NULL for a volume with no sites */
  hk_transposer transposer;
  bool found_any;
  uint64_t pushed, painted; /* sites */
  size_t label_bytes;
  hk_label_file file;
  uint8_t flags[BLOCK];
  uint64_t values[BLOCK];
};

static bool takes_two_passes(const hk_labelling_request *request) {
  return request->labels || request->label_file || request->table;
}

static hk_status start(hk_labelling *self, hk_solver *solver) {
  const hk_labelling_request *request = &self->request;
  uint64_t shape[HK_MAX_DIM] = {0, 1}, sites;
  memcpy(shape, request->form.shape, (size_t)request->form.dim * sizeof *shape);
  HK_TRY(hk_volume_sites(&request->form, &sites));
  if (request->labels && request->label_bytes != sizeof(uint32_t) &&
      request->label_bytes != sizeof(uint64_t))
    return hk_fail(HK_BAD_INPUT, "label_bytes is %zu, not 4 or 8", request->label_bytes);
  if (request->label_file)
    HK_TRY(hk_output_check_space(request->label_file, sizeof(uint32_t) * (double)sites));
  self->rule = hk_occupancy_rule(request->form.dtype, &request->question.condition);
  if (sites == 0 && !request->open_length)
    return HK_OK;
  HK_TRY(hk_lattice_box(request->family, shape, &self->lattice));
  self->lattice.value_bytes = request->question.phases ? request->form.dtype.bytes : 0;
  self->transposer.lattice = self->lattice;
  const hk_stream_request stream = {self->lattice,          takes_two_passes(request),
                                    request->table != NULL, request->question.mesh,
                                    request->census,        request->stop};
  return hk_stream_create(solver, &stream, &self->stream);
}

hk_status hk_labelling_create(hk_solver *solver, const hk_labelling_request *request,
                              hk_labelling **labelling) {
  hk_labelling *made = malloc(sizeof *made);
  if (!made)
    return hk_out_of_memory();
  memset(made, 0, offsetof(hk_labelling, flags));
  made->request = *request;
  const hk_status status = start(made, solver);
  if (status == HK_OK)
    *labelling = made;
  else
    hk_labelling_free(made);
  return status;
}

void hk_labelling_free(hk_labelling *labelling) {
  if (!labelling)
    return;
  hk_transposer_free(&labelling->transposer);
  hk_stream_free(labelling->stream);
  free(labelling);
}

static bool any_within(const uint8_t *sites, size_t count, hk_byte_range range) {
  uint8_t nearest = UINT8_MAX;
  for (size_t i = 0; i < count; i++)
    nearest = HK_MIN(nearest, (uint8_t)(sites[i] - range.low));
  return nearest <= range.span;
}

/* Phases are told apart by their bits, and -0 has others than 0. */
static const void *with_one_zero(hk_labelling *self, const void *elements, size_t count) {
  const hk_dtype dtype = self->request.form.dtype;
  if (dtype.kind != 'f' || !self->rule.takes_zero)
    return elements;
  const uint64_t minus_zero = dtype.big_endian ? 0x80 : UINT64_C(0x80) << 8 * (dtype.bytes - 1);
  char *copy = memcpy(self->values, elements, count * dtype.bytes);
  for (size_t i = 0; i < count; i++)
    if (memcmp(copy + i * dtype.bytes, &minus_zero, dtype.bytes) == 0)
      memset(copy + i * dtype.bytes, 0, dtype.bytes);
  return self->values;
}

/* Fortran order is turned as bits where that will do, and for phases before it comes here. */
static hk_status select_sites(void *context, const void *elements, size_t count) {
  hk_labelling *self = context;
  const bool phases = self->request.question.phases;
  for (size_t done = 0; done < count; done += BLOCK) {
    const char *block = (const char *)elements + done * self->request.form.dtype.bytes;
    const size_t now = HK_MIN(BLOCK, count - done);
    hk_byte_range occupied;
    const uint8_t *sites = hk_occupancy_apply(&self->rule, block, now, self->flags, &occupied);
    self->found_any = self->found_any || any_within(sites, now, occupied);
    if (self->request.form.fortran_order && !phases)
      HK_TRY(hk_transposer_push_bits(&self->transposer, sites, now, occupied));
    else
      HK_TRY(hk_stream_push(self->stream, sites, phases ? with_one_zero(self, block, now) : NULL,
                            now, occupied));
  }
  return HK_OK;
}

static hk_status take_turned_bits(void *context, const void *sites, size_t count) {
  return hk_stream_push(((hk_labelling *)context)->stream, sites, NULL, count, HK_NON_ZERO);
}

hk_status hk_labelling_push(hk_labelling *labelling, const void *elements, size_t count) {
  labelling->pushed += count;
  return labelling->request.form.fortran_order && labelling->request.question.phases
             ? hk_transposer_push_values(&labelling->transposer, elements, count)
             : select_sites(labelling, elements, count);
}

bool hk_labelling_found_any(const hk_labelling *labelling) {
  return labelling->found_any;
}

static hk_status take_labels(void *context, const void *labels, size_t count) {
  hk_labelling *self = context;
  const hk_labelling_request *request = &self->request;
  if (request->table)
    hk_cluster_table_add(request->table, labels, self->label_bytes,
                         hk_stream_values(self->stream, self->painted), count);
  if (request->labels)
    memcpy((char *)request->labels + self->painted * self->label_bytes, labels,
           count * self->label_bytes);
  self->painted += count;
  return request->label_file ? hk_label_file_write(&self->file, labels, self->label_bytes, count)
                             : HK_OK;
}

static hk_status second_pass(hk_labelling *self, uint64_t clusters) {
  hk_labelling_request *request = &self->request;
  hk_volume_form *form = &request->form;
  self->label_bytes = request->labels ? request->label_bytes : hk_label_bytes_for(clusters);
  if (self->label_bytes < hk_label_bytes_for(clusters))
    return hk_fail(HK_BAD_INPUT, "the clusters outnumber 32-bit labels; use 8 bytes a label");
  if (request->open_length) {
    uint64_t sites;
    form->shape[0] = self->pushed / self->lattice.slice_sites;
    HK_TRY(hk_volume_sites(form, &sites));
  }
  if (request->label_file)
    HK_TRY(hk_label_file_begin(&self->file, request->label_file, form->shape, form->dim, clusters));
  if (request->table)
    HK_TRY(hk_cluster_table_start(request->table, form, &request->family, request->question.phases,
                                  clusters));
  if (self->stream)
    HK_TRY(hk_stream_write_labels(self->stream,
                                  (hk_label_sink){take_labels, self, self->label_bytes}));
  return request->label_file ? hk_label_file_end(&self->file) : HK_OK;
}

hk_status hk_labelling_finish(hk_labelling *labelling, hk_tally *tally) {
  hk_labelling *self = labelling;
  *tally = (hk_tally){0};
  if (self->stream && self->request.form.fortran_order)
    HK_TRY(hk_transposer_drain(
        &self->transposer, self->request.question.phases ? select_sites : take_turned_bits, self));
  hk_transposer_free(&self->transposer);
  if (self->stream)
    HK_TRY(hk_stream_finish(self->stream, tally));
  return takes_two_passes(&self->request) ? second_pass(self, tally->clusters) : HK_OK;
}
