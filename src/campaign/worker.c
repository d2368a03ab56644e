#include "campaign/worker.h"

#include <stdlib.h>
#include <string.h>

#include "base/machine.h"
#include "solver/crosscheck.h"

struct hk_worker {
  hk_settings settings;
  uint64_t host_memory;
  hk_stop *stop;
  hk_solver *solver;
  hk_solver *checker; /* for --verify-every: on the CPU, by another road than the solver's */
  hk_contender checker_is;
  hk_buffer cuts;
  hk_buffer slots; /* uint32_t per place: 1 + its index among the report's arrivals, or 0 */
  union {
    uint32_t places[HK_MAX_BATCH];
    hk_tally tallies[HK_MAX_BATCH];
  } batch;
};

hk_status hk_worker_create(const hk_settings *settings, int device, uint64_t host_memory,
                           hk_stop *stop, hk_worker **worker) {
  hk_worker *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->settings = *settings;
  made->host_memory = settings->verify_every && device == HK_CPU ? host_memory / 2 : host_memory;
  made->stop = stop;
  *worker = made;
  return hk_solver_create_checked(settings, device, made->host_memory, stop, &made->solver);
}

void hk_worker_free(hk_worker *worker) {
  if (!worker)
    return;
  hk_solver_free(worker->solver);
  hk_solver_free(worker->checker);
  hk_buffer_release(&worker->cuts, NULL);
  hk_buffer_release(&worker->slots, NULL);
  free(worker);
}

static hk_cuts grid_of(const hk_worker *worker) {
  return (hk_cuts){worker->cuts.data, (uint32_t)(worker->cuts.size / sizeof(uint64_t))};
}

/* A GPU is checked by the CPU at its fastest, invasion by labelling, and labelling on the CPU by
 * the portable kernels. */
static hk_status need_checker(hk_worker *worker, hk_message_kind kind) {
  hk_settings settings = {.method = HK_METHOD_LABEL};
  if (hk_solver_on_gpu(worker->solver))
    settings.method = kind == HK_ORDER_PLACES ? HK_METHOD_AUTO : HK_METHOD_LABEL;
  else if (kind == HK_ORDER_TALLIES || hk_solver_method(worker->solver) == HK_METHOD_LABEL)
    settings.simd = HK_SIMD_PORTABLE;
  const hk_settings *old = &worker->checker_is.settings;
  if (worker->checker && old->method == settings.method && old->simd == settings.simd)
    return HK_OK;
  hk_solver_free(worker->checker);
  worker->checker = NULL;
  worker->checker_is = (hk_contender){settings, HK_CPU};
  return hk_solver_create(&settings, HK_CPU, worker->host_memory, worker->stop, &worker->checker);
}

/* Recomputes sample `index` of the batch that starts at `batch`. */
static hk_status verify(hk_worker *worker, hk_message_kind kind, const hk_samples *batch,
                        uint32_t index) {
  const hk_cuts grid = grid_of(worker);
  hk_case again = {*batch, grid.cuts[0], worker->settings.slab_depth};
  again.samples.first += index;
  again.samples.count = 1;
  uint32_t done, place;
  hk_tally tally;
  HK_TRY(need_checker(worker, kind));
  if (kind == HK_ORDER_PLACES) {
    HK_TRY(hk_solver_places(worker->checker, &again.samples, grid, &place, &done));
    if (place == worker->batch.places[index])
      return HK_OK;
    again.cut = grid.cuts[HK_MIN(place, worker->batch.places[index])];
  } else {
    HK_TRY(hk_solver_tallies(worker->checker, &again.samples, HK_GOAL_CLUSTERS, again.cut, &tally,
                             &done));
    if (hk_tallies_equal(&tally, &worker->batch.tallies[index]))
      return HK_OK;
  }
  return hk_report_mismatch(hk_solver_on_gpu(worker->solver) ? "the GPU" : "the CPU engine",
                            hk_contender_name(&worker->checker_is).text, "a sample", &again);
}

static hk_status add_places(hk_worker *worker, uint32_t count, hk_buffer *report) {
  uint32_t *slots = worker->slots.data;
  for (uint32_t i = 0; i < count; i++) {
    const hk_arrival none_yet = {worker->batch.places[i], 0};
    if (slots[none_yet.place] == 0) {
      HK_TRY(hk_buffer_append(report, &none_yet, sizeof none_yet));
      slots[none_yet.place] = (uint32_t)(hk_message_body_size(report) / sizeof none_yet);
    }
    ((hk_arrival *)hk_message_body(report))[slots[none_yet.place] - 1].count++;
  }
  return HK_OK;
}

static hk_status run_batch(hk_worker *worker, hk_message_kind kind, const hk_samples *rest,
                           hk_buffer *report, uint32_t *done) {
  const hk_cuts grid = grid_of(worker);
  if (kind == HK_ORDER_PLACES)
    HK_TRY(hk_solver_places(worker->solver, rest, grid, worker->batch.places, done));
  else
    HK_TRY(hk_solver_tallies(worker->solver, rest, HK_GOAL_CLUSTERS, grid.cuts[0],
                             worker->batch.tallies, done));
  for (uint32_t i = 0; worker->settings.verify_every && i < *done; i++)
    if ((rest->first + i) % worker->settings.verify_every == 0)
      HK_TRY(verify(worker, kind, rest, i));
  return kind == HK_ORDER_PLACES
             ? add_places(worker, *done, report)
             : hk_buffer_append(report, worker->batch.tallies, *done * sizeof(hk_tally));
}

/* Leaves in `rest` the samples not done. */
static hk_status carry_out(hk_worker *worker, hk_buffer *message, hk_samples *rest) {
  const hk_message_kind kind = hk_message_header(message)->kind;
  if (hk_message_body_size(message) > 0) {
    worker->cuts.size = 0;
    HK_TRY(
        hk_buffer_append(&worker->cuts, hk_message_body(message), hk_message_body_size(message)));
  }
  message->size = sizeof(hk_header);
  HK_TRY(hk_buffer_zero(&worker->slots, (grid_of(worker).count + 1) * sizeof(uint32_t), NULL));
  for (uint32_t done; rest->count > 0; rest->first += done, rest->count -= done)
    HK_TRY(run_batch(worker, kind, rest, message, &done));
  return HK_OK;
}

void hk_worker_run(hk_worker *worker, hk_buffer *message) {
  const double start = hk_now();
  hk_samples rest = hk_message_header(message)->samples;
  const hk_status status = carry_out(worker, message, &rest);
  hk_header *header = hk_message_header(message);
  header->kind = HK_REPORT;
  header->status = status;
  header->samples.count -= rest.count;
  header->seconds = hk_now() - start;
  header->method = hk_solver_method(worker->solver);
  if (status != HK_OK && status != HK_STOPPED) {
    message->size = sizeof(hk_header);
    (void)hk_buffer_append(message, hk_last_error(), strlen(hk_last_error()));
  }
}
