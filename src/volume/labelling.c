#include "volume/labelling.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "volume/selector.h"
#include "volume/transpose.h"

struct hk_labelling {
  hk_labelling_request request;
  hk_stream *stream; /* NULL for a volume with no sites */
  hk_transposer transposer;
  uint64_t pushed; /* sites */
  hk_destination destination;
  hk_selector selector;
};

hk_status hk_labelling_plan(const hk_labelling_request *request, hk_stream_request *stream) {
  uint64_t shape[HK_MAX_DIM] = {0, 1}, sites;
  memcpy(shape, request->form.shape, (size_t)request->form.dim * sizeof *shape);
  *stream = (hk_stream_request){.labels = hk_wants_labels(&request->outputs),
                                .values = request->outputs.table != NULL,
                                .count_only = request->count_only,
                                .mesh = request->question.mesh,
                                .census = request->census,
                                .stop = request->stop};
  HK_TRY(hk_volume_sites(&request->form, &sites));
  HK_TRY(hk_label_outputs_check(&request->outputs, sites));
  if (sites == 0 && !request->open_length)
    return HK_OK;
  HK_TRY(hk_lattice_box(request->family, shape, &stream->lattice));
  stream->lattice.value_bytes = request->question.phases ? request->form.dtype.bytes : 0;
  return HK_OK;
}

static hk_status start(hk_labelling *self, hk_solver *solver) {
  hk_stream_request stream;
  HK_TRY(hk_labelling_plan(&self->request, &stream));
  hk_selector_start(&self->selector, self->request.form.dtype, &self->request.question);
  self->transposer.lattice = stream.lattice;
  self->transposer.spool.budget = hk_solver_spare_memory(solver);
  self->transposer.memory = self->transposer.spool.budget->limit;
  return stream.lattice.slice_sites > 0 ? hk_stream_create(solver, &stream, &self->stream) : HK_OK;
}

hk_status hk_labelling_create(hk_solver *solver, const hk_labelling_request *request,
                              hk_labelling **labelling) {
  hk_labelling *made = malloc(sizeof *made);
  if (!made)
    return hk_out_of_memory();
  memset(made, 0, offsetof(hk_labelling, selector));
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

static hk_status take_values(void *context, const void *elements, size_t count) {
  hk_labelling *self = context;
  return hk_select_into(&self->selector, elements, count, self->stream);
}

static hk_status take_turned_bits(void *context, const void *sites, size_t count) {
  return hk_stream_push(((hk_labelling *)context)->stream, sites, NULL, count, HK_NON_ZERO);
}

static hk_status turn_as_bits(hk_labelling *self, const char *elements, size_t count) {
  for (size_t done = 0; done < count; done += HK_SELECTED_AT_ONCE) {
    const size_t now = HK_MIN(HK_SELECTED_AT_ONCE, count - done);
    hk_byte_range occupied;
    const uint8_t *sites = hk_select(
        &self->selector, elements + done * self->request.form.dtype.bytes, now, &occupied);
    HK_TRY(hk_transposer_push_bits(&self->transposer, sites, now, occupied));
  }
  return HK_OK;
}

hk_status hk_labelling_push(hk_labelling *labelling, const void *elements, size_t count) {
  labelling->pushed += count;
  if (!labelling->request.form.fortran_order)
    return take_values(labelling, elements, count);
  return labelling->request.question.phases
             ? hk_transposer_push_values(&labelling->transposer, elements, count)
             : turn_as_bits(labelling, elements, count);
}

bool hk_labelling_found_any(const hk_labelling *labelling) {
  return labelling->selector.found_any;
}

static hk_status take_labels(void *context, uint64_t first, const void *labels, size_t count) {
  hk_labelling *self = context;
  return hk_destination_take(&self->destination, first, labels,
                             hk_stream_values(self->stream, first), count);
}

static hk_status paint(hk_labelling *self) {
  const uint64_t length = self->request.form.shape[0];
  hk_meter meter = {0};
  const hk_label_sink sink = {take_labels, self, self->destination.label_bytes,
                              .array = self->request.outputs.array};
  hk_status status = hk_stream_begin_labels(self->stream, sink, NULL);
  for (uint64_t done = 0, slices; status == HK_OK && done < length; done += slices) {
    hk_meter_tell(&meter, done, length);
    slices = 1;
    status = hk_stream_paint(self->stream, &slices);
  }
  hk_meter_end(&meter);
  return status;
}

static hk_status second_pass(hk_labelling *self, uint64_t clusters) {
  hk_labelling_request *request = &self->request;
  hk_volume_form *form = &request->form;
  if (request->open_length) {
    uint64_t sites;
    form->shape[0] = self->pushed / self->transposer.lattice.slice_sites;
    HK_TRY(hk_volume_sites(form, &sites));
  }
  HK_TRY(hk_destination_begin(&self->destination, &request->outputs, form, &request->family,
                              request->question.phases, clusters, false));
  if (self->stream)
    HK_TRY(paint(self));
  return hk_destination_end(&self->destination);
}

hk_status hk_labelling_finish(hk_labelling *labelling, hk_tally *tally) {
  hk_labelling *self = labelling;
  *tally = (hk_tally){0};
  if (self->stream && self->request.form.fortran_order)
    HK_TRY(hk_transposer_drain(
        &self->transposer, self->request.question.phases ? take_values : take_turned_bits, self));
  hk_transposer_free(&self->transposer);
  if (self->stream)
    HK_TRY(hk_stream_finish(self->stream, tally));
  return hk_wants_labels(&self->request.outputs) ? second_pass(self, tally->clusters) : HK_OK;
}
