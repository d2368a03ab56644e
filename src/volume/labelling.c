#include "volume/labelling.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "io/reading/ahead.h"
#include "solver/verify/gpus.h"
#include "volume/threads.h"
#include "volume/transpose.h"

enum { WORTH_READING_AHEAD = 1 << 21 };

struct hk_labelling {
  hk_labelling_request request;
  hk_stream *stream; /* NULL for a volume with no sites */
  hk_transposer transposer;
  uint64_t pushed; /* sites */
  hk_reason no_gpu;
  hk_selector selector;
};

static hk_status start(hk_labelling *self, hk_solver **solver) {
  const hk_labelling_request *request = &self->request;
  hk_stream_request stream;
  HK_TRY(hk_labelling_plan(request, &stream));
  if (!*solver)
    HK_TRY(hk_solver_create_alone(&request->settings, request->stop, solver, &self->no_gpu));
  if (!request->draw)
    HK_TRY(hk_selector_start(&self->selector, request));
  self->transposer.lattice = stream.lattice;
  self->transposer.spool.budget = hk_solver_spare_memory(*solver);
  self->transposer.memory = self->transposer.spool.budget->limit;
  return stream.lattice.slice_sites > 0 ? hk_stream_create(*solver, &stream, &self->stream) : HK_OK;
}

hk_status hk_labelling_create(hk_solver **solver, const hk_labelling_request *request,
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
  hk_labelling *self = context;
  return hk_push_selected(&self->selector, sites, NULL, count, HK_NON_ZERO, self->stream);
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
  return labelling->request.label_options.phases
             ? hk_transposer_push_values(&labelling->transposer, elements, count)
             : turn_as_bits(labelling, elements, count);
}

static hk_status write_labels(hk_labelling *self, hk_label_sink sink) {
  const uint64_t length = self->request.form.shape[0];
  hk_meter meter = {0};
  hk_status status = hk_stream_begin_labels(self->stream, sink, NULL);
  for (uint64_t done = 0, slices; status == HK_OK && done < length; done += slices) {
    hk_meter_log(&meter, done, length);
    slices = 1;
    status = hk_stream_write_labels(self->stream, &slices);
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
  hk_label_writing writing;
  hk_status status = hk_label_writing_begin(&writing, &request->outputs, form, &request->type,
                                            request->label_options.phases, clusters, false);
  if (status == HK_OK && self->stream)
    status = write_labels(self, writing.sink);
  return hk_label_writing_end(&writing, status);
}

hk_status hk_labelling_finish(hk_labelling *labelling, hk_statistics *statistics) {
  hk_labelling *self = labelling;
  *statistics = (hk_statistics){0};
  if (self->stream && self->request.form.fortran_order)
    HK_TRY(hk_transposer_drain(&self->transposer,
                               self->request.label_options.phases ? take_values : take_turned_bits,
                               self));
  hk_transposer_free(&self->transposer);
  if (self->stream)
    HK_TRY(hk_stream_finish(self->stream, statistics));
  return hk_wants_labels(&self->request.outputs) ? second_pass(self, statistics->clusters) : HK_OK;
}

/* Takes the next piece of the volume, or slab of the sample. `*count` is 0 after the last. */
static hk_status take_piece(hk_labelling *self, hk_volume *volume, uint64_t sites, size_t *count) {
  const uint64_t slice_sites = self->transposer.lattice.slice_sites;
  const void *elements;
  if (volume) {
    HK_TRY(volume->read(volume, &elements, count));
    return *count > 0 ? hk_labelling_push(self, elements, *count) : HK_OK;
  }
  *count = HK_MIN(sites - self->pushed, hk_stream_slab_sites(self->stream));
  self->pushed += *count;
  return hk_stream_draw(self->stream, (uint32_t)(*count / slice_sites));
}

static hk_status label_in_order(const hk_labelling_request *request, hk_volume **volume,
                                hk_solver **solver, hk_statistics *statistics,
                                hk_value_range *value_range) {
  hk_meter meter = {.passes_after = hk_wants_labels(&request->outputs)};
  hk_labelling *self;
  uint64_t sites;
  HK_TRY(hk_volume_sites(&request->form, &sites));
  HK_TRY(hk_labelling_create(solver, request, &self));
  if (request->from_files && sites >= WORTH_READING_AHEAD && hk_threads_meant(request->threads) > 1)
    hk_read_ahead(volume, request->stop);
  hk_status status = HK_OK;
  for (size_t count = 1; status == HK_OK && count > 0;) {
    status = take_piece(self, *volume, sites, &count);
    hk_meter_log(&meter, self->pushed / HK_MAX(self->transposer.lattice.slice_sites, 1),
                 request->form.shape[0]);
  }
  hk_meter_end(&meter);
  if (status == HK_OK)
    status = hk_labelling_finish(self, statistics);
  if (status == HK_OK && request->from_files && self->no_gpu.text[0])
    hk_note("labelled on the CPU, no GPU: %s", self->no_gpu.text);
  if (request->from_files)
    hk_value_range_join(value_range, &self->selector.value_range);
  hk_labelling_free(self);
  return status;
}

hk_status hk_label_volume(const hk_labelling_request *request, hk_volume **volume,
                          hk_solver **solver, hk_statistics *statistics) {
  const hk_volume_form *form = &request->form;
  hk_value_range value_range = {form->dtype, .label_options = &request->label_options};
  uint64_t sites;
  bool done = false;
  HK_TRY(hk_volume_sites(form, &sites));
  if (!*volume || hk_has_twins(*volume))
    HK_TRY(hk_label_on_threads(request, *volume, statistics, &value_range, &done));
  if (!done)
    HK_TRY(label_in_order(request, volume, solver, statistics, &value_range));
  if (request->from_files && sites > 0)
    hk_value_range_warn(&value_range);
  for (int axis = 0; request->from_files && axis < form->dim; axis++)
    if (form->shape[axis] == 1 && statistics->spanning[axis] > 0)
      hk_warn("the side along axis %d is 1, so every cluster spans it; go by the other axes", axis);
  return HK_OK;
}
