#include "volume/threads.h"

#include <math.h>
#include <stdlib.h>

#include "decomposition/reduction.h"
#include "sampling/sampler.h"
#include "volume/selector.h"

typedef struct {
  const hk_teamwork *work;
  hk_segment_task task;
  hk_gathering gathering;
  bool found_any, began_labels;
} job;

typedef struct {
  void *of_source;
  hk_selector selector;
} part_reader;

static hk_status feed(void *context, void **reader, hk_range slices, hk_stream *stream) {
  const job *self = context;
  const hk_teamwork *work = self->work;
  part_reader *own = *reader;
  if (!own) {
    if (!(own = *reader = malloc(sizeof *own)))
      return hk_out_of_memory();
    own->of_source = NULL;
    hk_selector_start(&own->selector, work->request.form.dtype, &work->request.question);
  }
  const uint64_t slice_sites = self->task.stream.lattice.slice_sites;
  for (uint64_t site = slices.first * slice_sites, end = site + slices.count * slice_sites;
       site < end;) {
    const void *elements;
    size_t count = end - site;
    HK_TRY(work->source.read(work->source.context, &own->of_source, site, own->selector.found_any,
                             &elements, &count));
    HK_TRY(hk_select_into(&own->selector, elements, count, stream));
    site += count;
  }
  return HK_OK;
}

static void release(void *context, void *reader) {
  job *self = context;
  const hk_element_source *source = &self->work->source;
  part_reader *own = reader;
  self->found_any |= own->selector.found_any;
  if (own->of_source && source->release)
    source->release(source->context, own->of_source);
  free(own);
}

static hk_status plan(const hk_teamwork *work, hk_stream_request *stream, hk_demand *demand) {
  HK_TRY(hk_labelling_plan(&work->request, stream));
  stream->drawn = work->draw != NULL;
  stream->draw = work->draw ? *work->draw : (hk_draw){0};
  stream->max_cut = stream->draw.cut;
  stream->goal = HK_GOAL_AXES;
  /* Each worker has only a part of the memory, so it must do for sites of any density. */
  hk_stream_request densest = *stream;
  hk_settings settings = work->settings;
  densest.max_cut = work->draw ? stream->max_cut : HK_FULL_CUT;
  settings.method = HK_METHOD_LABEL;
  settings.backend = work->request.question.phases ? HK_BACKEND_CPU : settings.backend;
  HK_TRY(hk_sampler_demand(&settings, work->threads, &stream->lattice, hk_stream_goal(stream),
                           densest.max_cut, demand));
  demand->few_samples = 1;
  return hk_gathering_demand(&densest, demand);
}

/* Each segment's largest clusters go to the leader in messages and lists, which cannot spill. */
static double candidate_bytes(const hk_stream_request *stream, double threads) {
  const double each = 5 * sizeof(hk_cluster), most = (double)stream->lattice.sites;
  return stream->mesh.keep == HK_KEEP_LARGEST
             ? each * fmin(threads * (double)stream->mesh.count, most)
             : 0;
}

hk_status hk_teamwork_chosen(const hk_teamwork *work, bool *chosen) {
  const hk_settings *settings = &work->settings;
  const bool forced = settings->split == HK_SPLIT_LATTICE;
  hk_stream_request stream;
  hk_demand demand;
  *chosen = false;
  if (!forced && (settings->split == HK_SPLIT_SAMPLES || settings->backend == HK_BACKEND_CUDA ||
                  work->threads == 1))
    return HK_OK;
  HK_TRY(hk_labelling_plan(&work->request, &stream));
  if (stream.lattice.sites == 0 || !(forced || hk_worth_splitting(&stream.lattice)))
    return HK_OK;
  HK_TRY(plan(work, &stream, &demand));
  const double threads = (double)hk_threads_meant(work->threads);
  const double memory = (double)hk_settings_host_memory(settings, 1);
  *chosen = forced || (threads > 1 && 2 * demand.split_memory <= memory &&
                       candidate_bytes(&stream, threads) <= memory / HK_SPILL_SHARE);
  return HK_OK;
}

static hk_status paint(job *self, hk_crew *crew) {
  const hk_labelling_request *request = &self->work->request;
  hk_output *file = request->outputs.label_file;
  hk_destination destination;
  self->began_labels = true;
  HK_TRY(hk_destination_begin(&destination, &request->outputs, &request->form, &request->family,
                              request->question.phases, self->gathering.tally.clusters, true));
  const hk_canvas canvas = {hk_destination_take, &destination, destination.label_bytes,
                            request->outputs.array};
  const hk_status status =
      hk_gathering_paint(&self->gathering, crew, canvas, file && !hk_output_file(file));
  return status == HK_OK ? hk_destination_end(&destination) : status;
}

static hk_status lead(hk_crew *crew, void *context) {
  job *self = context;
  hk_census *census = self->work->request.census;
  hk_crew_introduce(crew);
  HK_TRY(hk_gathering_run(&self->gathering, crew, &self->task,
                          hk_shape_name(&self->task.stream.lattice)));
  if (census) {
    const hk_census old = *census;
    *census = self->gathering.census;
    self->gathering.census = old;
  }
  return self->task.stream.labels ? paint(self, crew) : HK_OK;
}

hk_status hk_teamwork_run(const hk_teamwork *work, hk_tally *tally, bool *found_any, bool *done) {
  const hk_world world = hk_world_alone();
  job self = {
      work, .task = {.with_sizes = work->request.census != NULL, .source = {feed, release, &self}}};
  hk_demand demand;
  HK_TRY(plan(work, &self.task.stream, &demand));
  const hk_status status = hk_crew_run(&world, &demand, work->request.stop, lead, &self);
  *tally = self.gathering.tally;
  *found_any = self.found_any;
  hk_gathering_free(&self.gathering);
  *done = status != HK_NO_MEMORY || self.began_labels || work->settings.split == HK_SPLIT_LATTICE;
  return *done ? status : HK_OK;
}
