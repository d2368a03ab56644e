#include "decomposition/second_pass.h"

#include <inttypes.h>

#include "base/log.h"

/* A worker's first visit that has slices left is the one that it is at. */
static hk_status hand_out(hk_crew *crew, const hk_revisit *job) {
  for (hk_visit *visit = job->visits; visit < job->visits + job->count; visit++) {
    if (visit->slices.count == 0)
      continue;
    if (!hk_crew_busy(crew, visit->worker)) {
      const hk_step step = {
          HK_REVISIT_STEP, .opens = !visit->begun,
          .slices = {visit->slices.first, HK_MIN(visit->slices.count, job->chunk)}};
      HK_TRY(hk_crew_step(crew, visit->worker, (hk_bytes){visit->task.data, visit->task.size},
                          &step, (hk_fetch){0}));
      hk_buffer_release(&visit->task, NULL);
      visit->begun = true;
    }
    if (job->in_order)
      break;
  }
  return HK_OK;
}

static hk_status run(hk_crew *crew, const hk_revisit *job, hk_buffer *report) {
  const hk_range last = job->visits[job->count - 1].slices;
  const uint64_t length = last.first + last.count;
  const double start = hk_now();
  HK_TRY(hand_out(crew, job));
  for (uint64_t done = 0; done < length;) {
    if (hk_crew_signalled(crew))
      return hk_crew_stopped(crew);
    if (hk_crew_collect(crew, report) < 0)
      continue;
    HK_TRY(hk_crew_check_report(crew, report));
    const hk_range slices = hk_message_header(report)->step.slices;
    hk_visit *visit = job->visits;
    while (visit->slices.count == 0 || visit->slices.first != slices.first)
      visit++;
    visit->slices = (hk_range){slices.first + slices.count, visit->slices.count - slices.count};
    HK_TRY(hand_out(crew, job));
    HK_TRY(job->accept(job->context, slices, hk_message_body(report)));
    done += slices.count;
    hk_tell(HK_PROGRESS, (hk_now() - start) * (double)(length - done) / (double)done,
            "%s: %" PRIu64 "/%" PRIu64 " slices", job->name.text, done, length);
  }
  return HK_OK;
}

hk_status hk_revisit_run(hk_crew *crew, const hk_revisit *revisit) {
  hk_buffer report = {0};
  const hk_status status = run(crew, revisit, &report);
  hk_crew_recall(crew);
  hk_end_progress();
  hk_buffer_release(&report, NULL);
  return status;
}
