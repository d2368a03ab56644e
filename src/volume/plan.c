#include "volume/plan.h"

hk_status hk_labelling_plan(const hk_labelling_request *request, hk_stream_request *stream) {
  uint64_t shape[HK_MAX_DIM] = {0, 1}, sites;
  memcpy(shape, request->form.shape, (size_t)request->form.dim * sizeof *shape);
  *stream = (hk_stream_request){.labels = hk_wants_labels(&request->outputs),
                                .values = request->outputs.table != NULL,
                                .count_only = request->count_only,
                                .criteria = request->label_options.criteria,
                                .histogram = request->histogram,
                                .stop = request->stop};
  stream->criteria.faces &= (1U << 2 * request->form.dim) - 1; /* a line gets a second axis */
  if (request->draw) {
    stream->drawn = true;
    stream->draw = *request->draw;
    stream->max_cutoff = request->draw->cutoff;
    stream->goal = HK_GOAL_AXES;
  }
  HK_TRY(hk_volume_sites(&request->form, &sites));
  HK_TRY(hk_label_outputs_check(&request->outputs, &request->form));
  if (sites == 0 && !request->open_length)
    return HK_OK;
  shape[request->type.dim - 1] /= hk_vertices_of(&request->type); /* the form counts sites */
  HK_TRY(hk_lattice_box(request->type, shape, &stream->lattice));
  stream->lattice.value_bytes = request->label_options.phases ? request->form.dtype.bytes : 0;
  return HK_OK;
}
