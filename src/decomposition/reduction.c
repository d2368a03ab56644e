#include "decomposition/reduction.h"

#include <math.h>
#include <stdlib.h>

#include "decomposition/second_pass.h"

/* In values drawn or read: a few milliseconds, beside which messages and threads cost little. */
#define WORTH_A_WORKER 0x1p21
#define PAINTED_AT_ONCE 0x1p23
/* About what the end of a segment, or a join, costs, in heads labelled. */
enum { SEAM_DEPTHS = 3 };

bool hk_worth_splitting(const hk_lattice *lattice) {
  return hk_lattice_values(lattice) >= 2 * WORTH_A_WORKER && lattice->side[0] >= 2 * SEAM_DEPTHS;
}

hk_status hk_gathering_demand(const hk_stream_request *request, hk_demand *demand) {
  const hk_engine_request engine = {request->lattice, hk_stream_goal(request),
                                    .max_cut = request->max_cut};
  hk_settings labelling = demand->settings;
  uint32_t depth;
  double best;
  labelling.method = HK_METHOD_LABEL;
  HK_TRY(hk_segment_depth(&request->lattice, &depth));
  HK_TRY(hk_solver_memory(&labelling, &engine.lattice, engine.goal, engine.max_cut,
                          &demand->split_memory, &best));
  demand->split_memory += hk_segment_memory(&engine, depth);
  return HK_OK;
}

static void forget_pass(hk_gathering *gathering) {
  for (size_t i = 0; i < gathering->visits.size / sizeof(hk_visit); i++)
    hk_buffer_release(&((hk_visit *)gathering->visits.data)[i].task, NULL);
  gathering->visits.size = 0;
  gathering->tally = (hk_tally){0};
  hk_census_clear(&gathering->census);
  hk_sieve_free(&gathering->sieve);
  hk_registry_free(&gathering->registry);
}

void hk_gathering_free(hk_gathering *gathering) {
  forget_pass(gathering);
  hk_census_free(&gathering->census);
  hk_buffer_release(&gathering->visits, NULL);
  hk_buffer_release(&gathering->firsts, NULL);
}

hk_status hk_gathering_begin(hk_gathering *gathering, const hk_crew *crew,
                             const hk_segment_task *task, hk_text name, hk_line *line) {
  hk_stream_request *request = &gathering->task.stream;
  forget_pass(gathering);
  gathering->task = *task;
  HK_TRY(hk_segment_depth(&request->lattice, &request->depth));
  gathering->registry.journal.journal = true;
  gathering->sieve = hk_sieve_of(request->mesh, request->lattice.family.dim,
                                 task->with_sizes ? &gathering->census : NULL,
                                 request->labels ? &gathering->registry.journal : NULL);
  const double weight = hk_lattice_values(&request->lattice) / request->lattice.side[0],
               seam = SEAM_DEPTHS * request->depth;
  const bool forced = hk_crew_demand(crew)->settings.split == HK_SPLIT_LATTICE;
  *line = (hk_line){{&gathering->task, sizeof *task},
                    request->lattice.side[0],
                    forced ? 1 : (uint32_t)fmax(seam, WORTH_A_WORKER / weight),
                    seam,
                    weight,
                    name};
  return request->labels ? hk_buffer_reserve(&gathering->firsts,
                                             (size_t)hk_crew_size(crew) * sizeof(uint32_t), NULL)
                         : HK_OK;
}

static hk_status note_segment(hk_gathering *gathering, int worker, const hk_step *step,
                              const hk_findings *found) {
  const uint32_t first = ((const uint32_t *)gathering->firsts.data)[worker];
  const hk_visit visit = {worker,
                          .slices = {first, step->slices.first + step->slices.count - first}};
  HK_TRY(hk_buffer_append(&gathering->visits, &visit, sizeof visit));
  return hk_registry_add(&gathering->registry, first, found->labels, (const uint64_t *)(found + 1),
                         found->provisional / sizeof(uint64_t));
}

hk_status hk_gathering_accept(hk_gathering *gathering, int worker, const hk_step *step,
                              hk_bytes report, bool *settled) {
  const hk_findings *found = report.data;
  const bool labels = gathering->task.stream.labels;
  if (labels && step->opens)
    ((uint32_t *)gathering->firsts.data)[worker] = (uint32_t)step->slices.first;
  if (report.size == 0)
    return HK_OK;
  *settled = found->settled;
  hk_tally_add(&gathering->tally, &found->tally);
  if (labels && step->closes)
    HK_TRY(note_segment(gathering, worker, step, found));
  const char *journal = (const char *)(found + 1) + found->provisional;
  const hk_cluster *largest = (const hk_cluster *)(journal + found->journal);
  const size_t count = found->largest / sizeof *largest;
  HK_TRY(hk_buffer_append(&gathering->registry.journal.pairs, journal, found->journal));
  for (size_t i = 0; i < count; i++)
    HK_TRY(hk_sieve_offer(&gathering->sieve, &largest[i]));
  return hk_census_add_list(&gathering->census, (const hk_size_count *)(largest + count),
                            found->sizes / sizeof(hk_size_count));
}

hk_status hk_gathering_end(hk_gathering *gathering) {
  const hk_stream_request *request = &gathering->task.stream;
  HK_TRY(hk_sieve_finish(&gathering->sieve));
  hk_tally_add(&gathering->tally, &gathering->sieve.tally);
  return request->labels ? hk_registry_close(&gathering->registry, hk_mesh_drops(&request->mesh))
                         : HK_OK;
}

typedef struct {
  hk_gathering *gathering;
  hk_line line;
} lone_pass;

static hk_status next_line(void *context, int lane, hk_line *line) {
  lone_pass *pass = context;
  (void)lane;
  *line = pass->line;
  pass->line.length = 0;
  return HK_OK;
}

static hk_status accept(void *context, int lane, int worker, const hk_step *step, hk_bytes report,
                        bool *settled) {
  (void)lane;
  return hk_gathering_accept(((lone_pass *)context)->gathering, worker, step, report, settled);
}

hk_status hk_gathering_run(hk_gathering *gathering, hk_crew *crew, const hk_segment_task *task,
                           hk_text name) {
  lone_pass pass = {.gathering = gathering};
  hk_status status;
  do {
    HK_TRY(hk_gathering_begin(gathering, crew, task, name, &pass.line));
    status = hk_split_run(crew, &(hk_split){1, INFINITY, next_line, accept, .context = &pass});
  } while (hk_crew_retries(crew, status));
  return status == HK_OK ? hk_gathering_end(gathering) : status;
}

static int compare_visits(const void *left, const void *right) {
  const hk_visit *a = left, *b = right;
  return HK_COMPARE(a->slices.first, b->slices.first);
}

typedef struct {
  hk_label_sink sink;
  uint64_t slice_sites;
} painting;

static hk_status take_labels(void *context, hk_range slices, hk_bytes report) {
  const painting *self = context;
  return report.size == 0
             ? HK_OK
             : self->sink.write(self->sink.context, slices.first * self->slice_sites, report.data,
                                NULL, report.size / self->sink.label_bytes);
}

hk_status hk_gathering_paint(hk_gathering *gathering, hk_crew *crew, hk_label_sink sink,
                             bool in_order) {
  hk_visit *visits = gathering->visits.data;
  const size_t count = gathering->visits.size / sizeof *visits;
  painting self = {sink, gathering->task.stream.lattice.slice_sites};
  if (gathering->registry.clusters != gathering->tally.clusters)
    return hk_fail(HK_MISMATCH, "the segments' labels and figures disagree");
  if (hk_crew_ranks(crew) > 1)
    sink.write = NULL;
  qsort(visits, count, sizeof *visits, compare_visits);
  for (hk_visit *visit = visits; visit < visits + count; visit++) {
    HK_TRY(hk_buffer_append(&visit->task, &sink, sizeof(hk_revisit_task)));
    HK_TRY(hk_registry_tell(&gathering->registry, (uint32_t)visit->slices.first, &visit->task));
  }
  const uint32_t chunk = (uint32_t)ceil(PAINTED_AT_ONCE / (double)self.slice_sites);
  return hk_revisit_run(
      crew, &(hk_revisit){visits, count, in_order, chunk, {"labels"}, take_labels, &self});
}
