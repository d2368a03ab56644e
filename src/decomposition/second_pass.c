#include "decomposition/second_pass.h"

#include <inttypes.h>

#include "base/log.h"

/* A worker's first visit that has slices left is the one that it is at. */
static hk_status hand_out(hk_worker_pool *pool, const hk_second_pass *job) {
  for (hk_owned_segment *own_segment = job->owned_segments;
       own_segment < job->owned_segments + job->count; own_segment++) {
    if (own_segment->slices.count == 0)
      continue;
    if (!hk_pool_busy(pool, own_segment->worker)) {
      const hk_step step = {
          HK_SECOND_PASS_STEP, .opens = !own_segment->begun,
          .slices = {own_segment->slices.first, HK_MIN(own_segment->slices.count, job->chunk)}};
      HK_TRY(hk_pool_step(pool, own_segment->worker,
                          (hk_bytes){own_segment->task.data, own_segment->task.size}, &step,
                          (hk_fetch){0}));
      hk_buffer_release(&own_segment->task, NULL);
      own_segment->begun = true;
    }
    if (job->in_order)
      break;
  }
  return HK_OK;
}

static hk_status run(hk_worker_pool *pool, const hk_second_pass *job, hk_buffer *report) {
  const hk_range last = job->owned_segments[job->count - 1].slices;
  const uint64_t length = last.first + last.count;
  const double start = hk_now();
  HK_TRY(hand_out(pool, job));
  for (uint64_t done = 0; done < length;) {
    if (hk_pool_signalled(pool))
      return hk_pool_stopped(pool);
    if (hk_pool_collect(pool, report) < 0)
      continue;
    HK_TRY(hk_pool_check_report(pool, report));
    const hk_range slices = hk_message_header(report)->step.slices;
    hk_owned_segment *own_segment = job->owned_segments;
    while (own_segment->slices.count == 0 || own_segment->slices.first != slices.first)
      own_segment++;
    own_segment->slices =
        (hk_range){slices.first + slices.count, own_segment->slices.count - slices.count};
    HK_TRY(hand_out(pool, job));
    HK_TRY(job->accept(job->context, slices, hk_message_body(report)));
    done += slices.count;
    hk_log(HK_PROGRESS, (hk_now() - start) * (double)(length - done) / (double)done,
           "%s: %" PRIu64 "/%" PRIu64 " slices", job->name.text, done, length);
  }
  return HK_OK;
}

hk_status hk_second_pass_run(hk_worker_pool *pool, const hk_second_pass *second_pass) {
  HK_SCOPED hk_buffer report = {0};
  const hk_status status = run(pool, second_pass, &report);
  hk_pool_recall(pool);
  hk_end_progress();
  return status;
}
