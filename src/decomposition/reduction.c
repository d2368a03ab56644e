#include "decomposition/reduction.h"

#include <math.h>
#include <stdlib.h>

#include "decomposition/second_pass.h"

/* In values drawn or read: a few milliseconds, beside which messages and threads cost little. */
#define WORTH_A_WORKER 0x1p21
#define WRITTEN_AT_ONCE 0x1p23
/* About what the end of a segment, or a join, costs, in heads labelled. */
enum { SEAM_DEPTHS = 3 };

bool hk_worth_splitting(const hk_lattice *lattice) {
  return hk_lattice_values(lattice) >= 2 * WORTH_A_WORKER && lattice->side[0] >= 2 * SEAM_DEPTHS;
}

hk_status hk_reduction_resources(const hk_stream_request *request, hk_resources *resources) {
  const hk_engine_request engine = {request->lattice, hk_stream_goal(request),
                                    .max_cutoff = request->max_cutoff};
  hk_settings labelling = resources->settings;
  uint32_t depth;
  double best;
  labelling.method = HK_METHOD_LABEL;
  HK_TRY(hk_segment_depth(&request->lattice, &depth));
  HK_TRY(hk_solver_memory(&labelling, &engine.lattice, engine.goal, engine.max_cutoff,
                          &resources->split_memory, &best));
  resources->split_memory += hk_segment_memory(&engine, depth);
  return HK_OK;
}

static void forget_pass(hk_reduction *reduction) {
  for (size_t i = 0; i < reduction->owned_segments.size / sizeof(hk_owned_segment); i++)
    hk_buffer_release(&((hk_owned_segment *)reduction->owned_segments.data)[i].task, NULL);
  reduction->owned_segments.size = 0;
  reduction->statistics = (hk_statistics){0};
  hk_histogram_clear(&reduction->histogram);
  hk_filter_free(&reduction->filter);
  hk_label_map_free(&reduction->label_map);
}

void hk_reduction_free(hk_reduction *reduction) {
  forget_pass(reduction);
  hk_histogram_free(&reduction->histogram);
  hk_buffer_release(&reduction->owned_segments, NULL);
  hk_buffer_release(&reduction->firsts, NULL);
}

hk_status hk_reduction_begin(hk_reduction *reduction, const hk_worker_pool *pool,
                             const hk_segment_task *task, hk_text name, hk_split_pass *split_pass) {
  hk_stream_request *request = &reduction->task.stream;
  forget_pass(reduction);
  reduction->task = *task;
  HK_TRY(hk_segment_depth(&request->lattice, &request->depth));
  reduction->label_map.journal.journal = true;
  reduction->filter = hk_filter_of(request->criteria, request->lattice.type.dim,
                                   task->with_sizes ? &reduction->histogram : NULL,
                                   request->labels ? &reduction->label_map.journal : NULL);
  const double weight = hk_lattice_values(&request->lattice) / request->lattice.side[0],
               seam = SEAM_DEPTHS * request->depth;
  const bool forced = hk_pool_resources(pool)->settings.split == HK_SPLIT_LATTICE;
  *split_pass = (hk_split_pass){{&reduction->task, sizeof *task},
                                request->lattice.side[0],
                                forced ? 1 : (uint32_t)fmax(seam, WORTH_A_WORKER / weight),
                                seam,
                                weight,
                                name};
  return request->labels ? hk_buffer_reserve(&reduction->firsts,
                                             (size_t)hk_pool_size(pool) * sizeof(uint32_t), NULL)
                         : HK_OK;
}

static hk_status note_segment(hk_reduction *reduction, int worker, const hk_step *step,
                              const hk_findings *found) {
  const uint32_t first = ((const uint32_t *)reduction->firsts.data)[worker];
  const hk_owned_segment own_segment = {
      worker, .slices = {first, step->slices.first + step->slices.count - first}};
  HK_TRY(hk_buffer_append(&reduction->owned_segments, &own_segment, sizeof own_segment));
  return hk_label_map_add(&reduction->label_map, first, found->labels,
                          (const uint64_t *)(found + 1), found->unfinished / sizeof(uint64_t));
}

hk_status hk_reduction_accept(hk_reduction *reduction, int worker, const hk_step *step,
                              hk_bytes report, bool *settled) {
  const hk_findings *found = report.data;
  const bool labels = reduction->task.stream.labels;
  if (labels && step->opens)
    ((uint32_t *)reduction->firsts.data)[worker] = (uint32_t)step->slices.first;
  if (report.size == 0)
    return HK_OK;
  *settled = found->settled;
  hk_statistics_add(&reduction->statistics, &found->statistics);
  if (labels && step->closes)
    HK_TRY(note_segment(reduction, worker, step, found));
  const char *journal = (const char *)(found + 1) + found->unfinished;
  const hk_cluster *largest = (const hk_cluster *)(journal + found->journal);
  const size_t count = found->largest / sizeof *largest;
  HK_TRY(hk_buffer_append(&reduction->label_map.journal.pairs, journal, found->journal));
  for (size_t i = 0; i < count; i++)
    HK_TRY(hk_filter_offer(&reduction->filter, &largest[i]));
  return hk_histogram_add_list(&reduction->histogram, (const hk_size_count *)(largest + count),
                               found->sizes / sizeof(hk_size_count));
}

hk_status hk_reduction_end(hk_reduction *reduction) {
  const hk_stream_request *request = &reduction->task.stream;
  HK_TRY(hk_filter_finish(&reduction->filter));
  hk_statistics_add(&reduction->statistics, &reduction->filter.statistics);
  return request->labels
             ? hk_label_map_close(&reduction->label_map, hk_criteria_drop_any(&request->criteria))
             : HK_OK;
}

typedef struct {
  hk_reduction *reduction;
  hk_split_pass split_pass;
} lone_pass;

static hk_status next_pass(void *context, int slot, hk_split_pass *split_pass) {
  lone_pass *pass = context;
  (void)slot;
  *split_pass = pass->split_pass;
  pass->split_pass.length = 0;
  return HK_OK;
}

static hk_status accept(void *context, int slot, int worker, const hk_step *step, hk_bytes report,
                        bool *settled) {
  (void)slot;
  return hk_reduction_accept(((lone_pass *)context)->reduction, worker, step, report, settled);
}

hk_status hk_reduction_run(hk_reduction *reduction, hk_worker_pool *pool,
                           const hk_segment_task *task, hk_text name) {
  lone_pass pass = {.reduction = reduction};
  hk_status status;
  do {
    HK_TRY(hk_reduction_begin(reduction, pool, task, name, &pass.split_pass));
    status = hk_split_run(pool, &(hk_split){1, INFINITY, next_pass, accept, .context = &pass});
  } while (hk_pool_retries(pool, status));
  return status == HK_OK ? hk_reduction_end(reduction) : status;
}

static int compare_segments(const void *left, const void *right) {
  const hk_owned_segment *a = left, *b = right;
  return HK_COMPARE(a->slices.first, b->slices.first);
}

typedef struct {
  hk_label_sink sink;
  uint64_t slice_sites;
} label_writing;

static hk_status take_labels(void *context, hk_range slices, hk_bytes report) {
  const label_writing *self = context;
  return report.size == 0
             ? HK_OK
             : self->sink.write(self->sink.context, slices.first * self->slice_sites, report.data,
                                NULL, report.size / self->sink.label_bytes);
}

hk_status hk_reduction_write_labels(hk_reduction *reduction, hk_worker_pool *pool,
                                    hk_label_sink sink, bool in_order) {
  hk_owned_segment *owned_segments = reduction->owned_segments.data;
  const size_t count = reduction->owned_segments.size / sizeof *owned_segments;
  label_writing self = {sink, reduction->task.stream.lattice.slice_sites};
  if (reduction->label_map.clusters != reduction->statistics.clusters)
    return hk_fail(HK_MISMATCH, "the segments' labels and statistics disagree");
  if (hk_pool_ranks(pool) > 1)
    sink.write = NULL;
  qsort(owned_segments, count, sizeof *owned_segments, compare_segments);
  for (hk_owned_segment *own_segment = owned_segments; own_segment < owned_segments + count;
       own_segment++) {
    HK_TRY(hk_buffer_append(&own_segment->task, &sink, sizeof(hk_second_pass_task)));
    HK_TRY(hk_label_map_renumbering(&reduction->label_map, (uint32_t)own_segment->slices.first,
                                    &own_segment->task));
  }
  const uint32_t chunk = (uint32_t)ceil(WRITTEN_AT_ONCE / (double)self.slice_sites);
  return hk_second_pass_run(
      pool,
      &(hk_second_pass){owned_segments, count, in_order, chunk, {"labels"}, take_labels, &self});
}
