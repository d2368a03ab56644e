#include "decomposition/segment_worker.h"

#include <stdlib.h>

/* From this size on, an engine makes room for a join, and is made anew afterwards. */
enum { LARGE_SEGMENT = 1 << 22 };

typedef struct {
  uint32_t first;
  hk_stream *stream;
} closed_segment;

struct hk_segment_worker {
  hk_solver *solver;
  hk_stop *stop;
  hk_segment_task task;
  hk_histogram histogram;
  void *reader;

  hk_stream *stream; /* in its first or its second pass */
  uint32_t first;
  hk_buffer closed; /* closed_segment, for a second pass */

  size_t label_bytes;
  hk_buffer *report;
};

static void drop_stream(hk_segment_worker *self) {
  hk_stream_free(self->stream);
  self->stream = NULL;
}

void hk_segment_worker_free(hk_segment_worker *segment_worker) {
  if (!segment_worker)
    return;
  drop_stream(segment_worker);
  for (size_t i = 0; i < segment_worker->closed.size / sizeof(closed_segment); i++)
    hk_stream_free(((closed_segment *)segment_worker->closed.data)[i].stream);
  if (segment_worker->reader)
    segment_worker->task.source.release(segment_worker->task.source.context,
                                        segment_worker->reader);
  hk_buffer_release(&segment_worker->closed, NULL);
  hk_histogram_free(&segment_worker->histogram);
  free(segment_worker);
}

static hk_histogram *fresh_histogram(hk_segment_worker *self) {
  if (!self->task.with_sizes)
    return NULL;
  hk_histogram_clear(&self->histogram);
  return &self->histogram;
}

static hk_status open_segment(hk_segment_worker *self, uint32_t first) {
  hk_stream_request request = self->task.stream;
  drop_stream(self);
  request.first = self->first = first;
  request.histogram = fresh_histogram(self);
  request.stop = self->stop;
  return hk_stream_create(self->solver, &request, &self->stream);
}

static hk_status feed(hk_segment_worker *self, hk_range slices) {
  const hk_site_source *source = &self->task.source;
  return self->task.stream.drawn
             ? hk_stream_draw(self->stream, (uint32_t)slices.count)
             : source->feed(source->context, &self->reader, slices, self->stream);
}

/* What is finished once segments meet. Their provisional labels lie in other equivalence tables. */
typedef struct {
  hk_equivalences journal;
  hk_filter filter;
  hk_pass pass;
  hk_statistics statistics;
  bool joins;
} meeting;

static hk_status meet(hk_segment_worker *self, hk_range slices, hk_buffer packed_segments[2],
                      meeting *own) {
  const hk_stream_request *request = &self->task.stream;
  const hk_lattice *lattice = &request->lattice;
  hk_histogram *histogram = self->task.with_sizes ? &self->histogram : NULL;
  own->journal = (hk_equivalences){.journal = true, .keeps_nothing = !request->labels};
  own->pass =
      (hk_pass){.equivalences = hk_stream_goal(request) == HK_GOAL_LABELS ? &own->journal : NULL,
                .histogram = histogram};
  if (hk_criteria_drop_any(&request->criteria)) {
    own->filter = hk_filter_of(request->criteria, lattice->type.dim, histogram,
                               request->labels ? &own->journal : NULL);
    own->pass.filter = &own->filter;
  }
  if (packed_segments[1].size + packed_segments[0].size >= LARGE_SEGMENT && !request->labels)
    hk_solver_rest(self->solver);
  if (own->joins)
    HK_TRY(hk_segments_join(lattice, &own->pass, &packed_segments[0], &packed_segments[1],
                            &own->statistics));
  if (slices.count == lattice->side[0])
    HK_TRY(hk_segment_seal(lattice, &own->pass, &packed_segments[0], &own->statistics));
  if (own->pass.filter)
    own->statistics = own->filter.statistics;
  if (lattice->type.model == HK_BOND) /* segments count all the open bonds */
    own->statistics.occupied = 0;
  return own->journal.lost_pairs ? hk_out_of_memory() : HK_OK;
}

static hk_status report_findings(hk_segment_worker *self, const hk_segment_found *found,
                                 const meeting *met, hk_buffer *report) {
  hk_findings findings = {.statistics = found->statistics,
                          .labels = found->labels,
                          .unfinished = found->unfinished.size,
                          .journal = met->journal.pairs.size};
  hk_statistics_add_finished(&met->statistics, hk_stream_goal(&self->task.stream),
                             &findings.statistics);
  HK_TRY(hk_buffer_append(report, &findings, sizeof findings));
  HK_TRY(hk_buffer_append(report, found->unfinished.data, findings.unfinished));
  HK_TRY(hk_buffer_append(report, met->journal.pairs.data, findings.journal));
  const size_t before_largest = report->size;
  if (found->filter)
    HK_TRY(hk_filter_list(found->filter, report));
  HK_TRY(hk_filter_list(&met->filter, report));
  ((hk_findings *)report->data)->largest = report->size - before_largest;
  const size_t before = report->size;
  if (self->task.with_sizes)
    HK_TRY(hk_histogram_list(&self->histogram, report));
  ((hk_findings *)report->data)->sizes = report->size - before;
  return HK_OK;
}

/* Joins the two packed segments if no segment was `found`, and seals what is the whole lattice. */
static hk_status conclude(hk_segment_worker *self, hk_range slices, const hk_segment_found *found,
                          hk_buffer packed_segments[2], hk_buffer *report) {
  meeting met = {.joins = !found};
  const bool whole = slices.count == self->task.stream.lattice.side[0];
  hk_status status = whole || met.joins ? meet(self, slices, packed_segments, &met) : HK_OK;
  if (status == HK_OK)
    status = report_findings(self, found ? found : &(hk_segment_found){0}, &met, report);
  hk_equivalences_free(&met.journal);
  hk_filter_free(&met.filter);
  return status;
}

static hk_status report_settled(hk_buffer *report) {
  return hk_buffer_append(report, &(hk_findings){.settled = true}, sizeof(hk_findings));
}

static hk_status close_segment(hk_segment_worker *self, uint32_t end, hk_segment_found *found,
                               hk_buffer packed_segments[2], hk_buffer *report) {
  uint32_t tail;
  HK_TRY(hk_stream_begin_tail(self->stream, &tail));
  for (uint32_t i = 0; i < tail; i++)
    HK_TRY(feed(self, (hk_range){(end + i) % self->task.stream.lattice.side[0], 1}));
  HK_TRY(hk_stream_finish_segment(self->stream, found));
  if (hk_stream_settled(self->stream))
    return report_settled(report);
  packed_segments[0] = found->packed;
  found->packed = (hk_buffer){0};
  HK_TRY(
      conclude(self, (hk_range){self->first, end - self->first}, found, packed_segments, report));
  if (!self->task.stream.labels)
    return HK_OK;
  HK_TRY(hk_buffer_append(&self->closed, &(closed_segment){self->first, self->stream},
                          sizeof(closed_segment)));
  self->stream = NULL;
  return HK_OK;
}

static hk_status label(hk_segment_worker *self, const hk_step *step, hk_buffer packed_segments[2],
                       hk_buffer *report) {
  if (step->opens)
    HK_TRY(open_segment(self, (uint32_t)step->slices.first));
  HK_TRY(feed(self, step->slices));
  if (hk_stream_settled(self->stream))
    return report_settled(report);
  if (!step->closes)
    return HK_OK;
  hk_segment_found found = {0};
  const hk_status status = close_segment(self, (uint32_t)(step->slices.first + step->slices.count),
                                         &found, packed_segments, report);
  hk_buffer_release(&found.packed, NULL);
  hk_buffer_release(&found.unfinished, NULL);
  drop_stream(self);
  return status;
}

static hk_status report_labels(void *context, uint64_t first, const void *labels,
                               const void *values, size_t count) {
  hk_segment_worker *self = context;
  (void)first, (void)values;
  return hk_buffer_append(self->report, labels, count * self->label_bytes);
}

static hk_status reopen_segment(hk_segment_worker *self, uint32_t first, hk_bytes task) {
  closed_segment *closed = self->closed.data;
  const size_t count = self->closed.size / sizeof *closed;
  size_t place = 0;
  while (place < count && closed[place].first != first)
    place++;
  if (place == count)
    return hk_fail(HK_FAILED, "a worker is to paint a segment that it has not labelled");
  drop_stream(self);
  self->stream = closed[place].stream;
  self->closed.size -= sizeof *closed;
  closed[place] = closed[count - 1];
  hk_label_sink sink = *(const hk_second_pass_task *)task.data;
  self->label_bytes = sink.label_bytes;
  if (!sink.write)
    sink = (hk_label_sink){report_labels, self, .label_bytes = sink.label_bytes};
  return hk_stream_begin_labels(
      self->stream, sink, (const hk_renumbering *)((const hk_second_pass_task *)task.data + 1));
}

hk_status hk_segment_worker_step(hk_segment_worker **segment_worker, hk_solver *solver,
                                 hk_stop *stop, hk_bytes task, hk_step *step,
                                 hk_buffer packed_segments[2], hk_buffer *report) {
  if (!*segment_worker && !(*segment_worker = calloc(1, sizeof **segment_worker)))
    return hk_out_of_memory();
  hk_segment_worker *self = *segment_worker;
  self->solver = solver;
  self->stop = stop;
  self->report = report;
  if (step->kind == HK_SECOND_PASS_STEP) {
    if (step->opens)
      HK_TRY(reopen_segment(self, (uint32_t)step->slices.first, task));
    return hk_stream_write_labels(self->stream, &step->slices.count);
  }
  self->task = *(const hk_segment_task *)task.data;
  if (step->kind == HK_LABEL_STEP)
    return label(self, step, packed_segments, report);
  drop_stream(self);
  fresh_histogram(self);
  return conclude(self, step->slices, NULL, packed_segments, report);
}
