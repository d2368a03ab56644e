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

/* One thread's reader. */
typedef struct {
  hk_cursor cursor; /* on a twin */
  hk_selector selector;
} reader_state;

static hk_status feed(void *context, void **reader, hk_range slices, hk_stream *stream) {
  const job *self = context;
  const hk_labelling_request *request = &self->request;
  const hk_lattice *lattice = &self->task.stream.lattice;
  const uint64_t end = (slices.first + slices.count) * lattice->slice_sites;
  reader_state *own = *reader;
  const void *elements;
  size_t count;
  if (!own) {
    if (!(own = *reader = malloc(sizeof *own)))
      return hk_out_of_memory();
    own->cursor = (hk_cursor){0};
    HK_TRY(hk_selector_start(&own->selector, request));
    HK_TRY(self->volume->twin(self->volume, &own->cursor.volume));
  }
  for (own->selector.site = slices.first * lattice->slice_sites; own->selector.site < end;) {
    count = end - own->selector.site;
    HK_TRY(hk_cursor_read(&own->cursor, own->selector.site, &elements, &count));
    HK_TRY(hk_select_into(&own->selector, elements, count, stream));
  }
  if (end < lattice->sites)
    return HK_OK;
  /* Some faults of a file show only to a reader that goes past its last site. */
  own->cursor.count = 0;
  return own->cursor.volume->read(own->cursor.volume, &elements, &count);
}

static void release(void *context, void *reader) {
  reader_state *own = reader;
  hk_value_range_join(((job *)context)->value_range, &own->selector.value_range);
  hk_volume_close(&own->cursor.volume);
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
  hk_label_writing writing;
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
  hk_status status = hk_label_writing_begin(&writing, &request->outputs, &request->form,
                                            &request->type, request->label_options.phases,
                                            self->reduction.statistics.clusters, true);
  if (status == HK_OK)
    status = hk_reduction_write_labels(&self->reduction, pool, writing.sink, writing.in_order);
  return hk_label_writing_end(&writing, status);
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
