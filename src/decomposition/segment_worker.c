#include "decomposition/segment_worker.h"

#include <stdlib.h>

/* From this size on, an engine makes room for a join, and is made anew afterwards. */
enum { LARGE_PARCEL = 1 << 22 };

typedef struct {
  uint32_t first;
  hk_stream *stream;
} closed_segment;

struct hk_segmenter {
  hk_solver *solver;
  hk_stop *stop;
  hk_segment_task task;
  hk_census census;
  void *reader;

  hk_stream *stream; /* being labelled or painted */
  uint32_t first;
  hk_buffer closed; /* closed_segment, for a second pass */

  size_t label_bytes;
  hk_buffer *report;
};

static void drop_stream(hk_segmenter *self) {
  hk_stream_free(self->stream);
  self->stream = NULL;
}

void hk_segmenter_free(hk_segmenter *segmenter) {
  if (!segmenter)
    return;
  drop_stream(segmenter);
  for (size_t i = 0; i < segmenter->closed.size / sizeof(closed_segment); i++)
    hk_stream_free(((closed_segment *)segmenter->closed.data)[i].stream);
  if (segmenter->reader)
    segmenter->task.source.release(segmenter->task.source.context, segmenter->reader);
  hk_buffer_release(&segmenter->closed, NULL);
  hk_census_free(&segmenter->census);
  free(segmenter);
}

static hk_census *fresh_census(hk_segmenter *self) {
  if (!self->task.with_sizes)
    return NULL;
  hk_census_clear(&self->census);
  return &self->census;
}

static hk_status open_segment(hk_segmenter *self, uint32_t first) {
  hk_stream_request request = self->task.stream;
  drop_stream(self);
  request.first = self->first = first;
  request.census = fresh_census(self);
  request.stop = self->stop;
  return hk_stream_create(self->solver, &request, &self->stream);
}

static hk_status feed(hk_segmenter *self, hk_range slices) {
  const hk_site_source *source = &self->task.source;
  return self->task.stream.drawn
             ? hk_stream_draw(self->stream, (uint32_t)slices.count)
             : source->feed(source->context, &self->reader, slices, self->stream);
}

/* What is finished once segments meet. Their names lie in other ledgers. */
typedef struct {
  hk_ledger journal;
  hk_sieve sieve;
  hk_pass pass;
  hk_tally tally;
  bool joins;
} meeting;

static hk_status meet(hk_segmenter *self, hk_range slices, hk_buffer parcels[2], meeting *own) {
  const hk_stream_request *request = &self->task.stream;
  const hk_lattice *lattice = &request->lattice;
  hk_census *census = self->task.with_sizes ? &self->census : NULL;
  own->journal = (hk_ledger){.journal = true, .forgetful = !request->labels};
  own->pass = (hk_pass){.ledger = hk_stream_goal(request) == HK_GOAL_LABELS ? &own->journal : NULL,
                        .census = census};
  if (hk_mesh_drops(&request->mesh)) {
    own->sieve = hk_sieve_of(request->mesh, lattice->family.dim, census,
                             request->labels ? &own->journal : NULL);
    own->pass.sieve = &own->sieve;
  }
  if (parcels[1].size + parcels[0].size >= LARGE_PARCEL && !request->labels)
    hk_solver_rest(self->solver);
  if (own->joins)
    HK_TRY(hk_segments_join(lattice, &own->pass, &parcels[0], &parcels[1], &own->tally));
  if (slices.count == lattice->side[0])
    HK_TRY(hk_segment_seal(lattice, &own->pass, &parcels[0], &own->tally));
  if (own->pass.sieve)
    own->tally = own->sieve.tally;
  if (lattice->family.model == HK_BOND) /* segments count all the open bonds */
    own->tally.occupied = 0;
  return own->journal.lost_pairs ? hk_out_of_memory() : HK_OK;
}

static hk_status report_findings(hk_segmenter *self, const hk_segment_found *found,
                                 const meeting *met, hk_buffer *report) {
  hk_findings findings = {.tally = found->tally,
                          .labels = found->labels,
                          .provisional = found->provisional.size,
                          .journal = met->journal.pairs.size};
  hk_seams_add_tally(&met->tally, hk_stream_goal(&self->task.stream), &findings.tally);
  HK_TRY(hk_buffer_append(report, &findings, sizeof findings));
  HK_TRY(hk_buffer_append(report, found->provisional.data, findings.provisional));
  HK_TRY(hk_buffer_append(report, met->journal.pairs.data, findings.journal));
  const size_t before_largest = report->size;
  if (found->sieve)
    HK_TRY(hk_sieve_list(found->sieve, report));
  HK_TRY(hk_sieve_list(&met->sieve, report));
  ((hk_findings *)report->data)->largest = report->size - before_largest;
  const size_t before = report->size;
  if (self->task.with_sizes)
    HK_TRY(hk_census_list(&self->census, report));
  ((hk_findings *)report->data)->sizes = report->size - before;
  return HK_OK;
}

/* Joins the two parcels if no segment was `found`, and seals what is the whole lattice. */
static hk_status conclude(hk_segmenter *self, hk_range slices, const hk_segment_found *found,
                          hk_buffer parcels[2], hk_buffer *report) {
  meeting met = {.joins = !found};
  const bool whole = slices.count == self->task.stream.lattice.side[0];
  hk_status status = whole || met.joins ? meet(self, slices, parcels, &met) : HK_OK;
  if (status == HK_OK)
    status = report_findings(self, found ? found : &(hk_segment_found){0}, &met, report);
  hk_ledger_free(&met.journal);
  hk_sieve_free(&met.sieve);
  return status;
}

static hk_status report_settled(hk_buffer *report) {
  return hk_buffer_append(report, &(hk_findings){.settled = true}, sizeof(hk_findings));
}

static hk_status close_segment(hk_segmenter *self, uint32_t end, hk_segment_found *found,
                               hk_buffer parcels[2], hk_buffer *report) {
  uint32_t tail;
  HK_TRY(hk_stream_begin_tail(self->stream, &tail));
  for (uint32_t i = 0; i < tail; i++)
    HK_TRY(feed(self, (hk_range){(end + i) % self->task.stream.lattice.side[0], 1}));
  HK_TRY(hk_stream_finish_segment(self->stream, found));
  if (hk_stream_settled(self->stream))
    return report_settled(report);
  parcels[0] = found->packed;
  found->packed = (hk_buffer){0};
  HK_TRY(conclude(self, (hk_range){self->first, end - self->first}, found, parcels, report));
  if (!self->task.stream.labels)
    return HK_OK;
  HK_TRY(hk_buffer_append(&self->closed, &(closed_segment){self->first, self->stream},
                          sizeof(closed_segment)));
  self->stream = NULL;
  return HK_OK;
}

static hk_status label(hk_segmenter *self, const hk_step *step, hk_buffer parcels[2],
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
                                         &found, parcels, report);
  hk_buffer_release(&found.packed, NULL);
  hk_buffer_release(&found.provisional, NULL);
  drop_stream(self);
  return status;
}

static hk_status report_labels(void *context, uint64_t first, const void *labels,
                               const void *values, size_t count) {
  hk_segmenter *self = context;
  (void)first, (void)values;
  return hk_buffer_append(self->report, labels, count * self->label_bytes);
}

static hk_status reopen_segment(hk_segmenter *self, uint32_t first, hk_bytes task) {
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
  hk_label_sink sink = *(const hk_revisit_task *)task.data;
  self->label_bytes = sink.label_bytes;
  if (!sink.write)
    sink = (hk_label_sink){report_labels, self, .label_bytes = sink.label_bytes};
  return hk_stream_begin_labels(self->stream, sink,
                                (const hk_renumbering *)((const hk_revisit_task *)task.data + 1));
}

hk_status hk_segmenter_step(hk_segmenter **segmenter, hk_solver *solver, hk_stop *stop,
                            hk_bytes task, hk_step *step, hk_buffer parcels[2], hk_buffer *report) {
  if (!*segmenter && !(*segmenter = calloc(1, sizeof **segmenter)))
    return hk_out_of_memory();
  hk_segmenter *self = *segmenter;
  self->solver = solver;
  self->stop = stop;
  self->report = report;
  if (step->kind == HK_REVISIT_STEP) {
    if (step->opens)
      HK_TRY(reopen_segment(self, (uint32_t)step->slices.first, task));
    return hk_stream_paint(self->stream, &step->slices.count);
  }
  self->task = *(const hk_segment_task *)task.data;
  if (step->kind == HK_LABEL_STEP)
    return label(self, step, parcels, report);
  drop_stream(self);
  fresh_census(self);
  return conclude(self, step->slices, NULL, parcels, report);
}
