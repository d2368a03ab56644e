#include "volume/threads.h"

#include <math.h>
#include <stdlib.h>

#include "decomposition/reduction.h"
#include "sampling/sampler.h"

typedef struct {
  hk_labelling_request request;
  hk_volume *volume;
  hk_value_range *value_range;
  hk_segment_task task;
  hk_reduction reduction;
  bool began_labels;
} job;

/* One thread's reader, with the piece of the volume that it has in hand. */
typedef struct {
  hk_volume *twin;
  const void *elements;
  uint64_t first;
  size_t count;
  hk_selector selector;
} cursor;

static hk_status read_piece(cursor *own) {
  own->first += own->count;
  return own->twin->read(own->twin, &own->elements, &own->count);
}

static hk_status move_to(cursor *own, uint64_t site) {
  if (own->count == 0 || site < own->first || site > own->first + own->count) {
    own->first = site;
    own->count = 0;
    HK_TRY(own->twin->seek(own->twin, &own->first));
  }
  while (site >= own->first + own->count) {
    HK_TRY(read_piece(own));
    if (own->count == 0)
      return hk_fail(HK_FAILED, "the volume has changed since it was first opened");
  }
  return HK_OK;
}

static hk_status feed(void *context, void **reader, hk_range slices, hk_stream *stream) {
  const job *self = context;
  const hk_labelling_request *request = &self->request;
  const hk_lattice *lattice = &self->task.stream.lattice;
  const uint64_t end = (slices.first + slices.count) * lattice->slice_sites;
  cursor *own = *reader;
  if (!own) {
    if (!(own = *reader = malloc(sizeof *own)))
      return hk_out_of_memory();
    memset(own, 0, offsetof(cursor, selector));
    hk_selector_start(&own->selector, request->form.dtype, &request->label_options,
                      request->from_files);
    HK_TRY(self->volume->twin(self->volume, &own->twin));
  }
  for (uint64_t site = slices.first * lattice->slice_sites, count; site < end; site += count) {
    HK_TRY(move_to(own, site));
    count = HK_MIN(end, own->first + own->count) - site;
    HK_TRY(hk_select_into(&own->selector,
                          (const char *)own->elements +
                              (site - own->first) * request->form.dtype.bytes,
                          count, stream));
  }
  /* Some faults of a file show only to a reader that goes past its last site. */
  return end == lattice->sites ? read_piece(own) : HK_OK;
}

static void release(void *context, void *reader) {
  cursor *own = reader;
  hk_value_range_join(((job *)context)->value_range, &own->selector.value_range);
  if (own->twin)
    own->twin->close(own->twin);
  free(own);
}

/* Each worker has only a part of the memory, so that must do for sites of any density. */
static hk_status find_resources(const hk_labelling_request *request, hk_stream_request stream,
                                hk_resources *resources) {
  hk_settings settings = request->settings;
  stream.max_cutoff = request->draw ? stream.max_cutoff : HK_FULL_CUTOFF;
  settings.method = HK_METHOD_LABEL;
  HK_TRY(hk_sampler_resources(&settings, request->threads, &stream.lattice, hk_stream_goal(&stream),
                              stream.max_cutoff, resources));
  resources->few_samples = 1;
  return hk_reduction_resources(&stream, resources);
}

/* Each segment's largest clusters go to the leader in messages and lists, which cannot spill. */
static double candidate_bytes(const hk_stream_request *stream, double threads) {
  const double each = 5 * sizeof(hk_cluster), most = (double)stream->lattice.sites;
  return stream->criteria.keep == HK_KEEP_LARGEST
             ? each * fmin(threads * (double)stream->criteria.count, most)
             : 0;
}

static hk_status lead(hk_worker_pool *pool, void *context) {
  job *self = context;
  hk_labelling_request *request = &self->request;
  hk_output *file = request->outputs.label_file;
  hk_label_sink sink;
  hk_pool_introduce(pool);
  HK_TRY(hk_reduction_run(&self->reduction, pool, &self->task,
                          hk_shape_name(&self->task.stream.lattice)));
  if (request->histogram) {
    const hk_histogram old = *request->histogram;
    *request->histogram = self->reduction.histogram;
    self->reduction.histogram = old;
  }
  if (!self->task.stream.labels)
    return HK_OK;
  self->began_labels = true;
  HK_TRY(hk_label_outputs_begin(&request->outputs, &request->form, &request->type,
                                request->label_options.phases, self->reduction.statistics.clusters,
                                true, &sink));
  HK_TRY(hk_reduction_write_labels(&self->reduction, pool, sink, file && !hk_output_file(file)));
  return hk_label_outputs_end(&request->outputs);
}

hk_status hk_label_on_threads(const hk_labelling_request *request, hk_volume *volume,
                              hk_statistics *statistics, hk_value_range *value_range, bool *done) {
  const hk_settings *settings = &request->settings;
  const bool forced = settings->split == HK_SPLIT_LATTICE;
  hk_stream_request stream;
  hk_resources resources;
  if (!forced && (settings->split == HK_SPLIT_SAMPLES || settings->backend == HK_BACKEND_CUDA ||
                  request->threads == 1))
    return HK_OK;
  HK_TRY(hk_labelling_plan(request, &stream));
  if (stream.lattice.sites == 0 || !(forced || hk_worth_splitting(&stream.lattice)))
    return HK_OK;
  HK_TRY(find_resources(request, stream, &resources));
  const double threads = (double)hk_threads_meant(request->threads);
  const double memory = (double)hk_settings_host_memory(settings, 1);
  if (!forced && (threads == 1 || 2 * resources.split_memory > memory ||
                  candidate_bytes(&stream, threads) > memory / HK_SPILL_SHARE))
    return HK_OK;
  const hk_world world = hk_world_alone();
  job self = {*request, volume, value_range,
              .task = {stream, request->histogram != NULL, {feed, release, &self}}};
  const hk_status status = hk_pool_run(&world, &resources, request->stop, lead, &self);
  *statistics = self.reduction.statistics;
  hk_reduction_free(&self.reduction);
  *done = status != HK_NO_MEMORY || self.began_labels || forced;
  return *done ? status : HK_OK;
}
