/* Prints the share of their time that 2,400 workers spend working, while each save takes 3 s. They
 * only sleep, so that two cores can stand in for all; the dispatch and the checkpoint are real.
 * With an argument the saves are made on the dispatch's own thread, for comparison. */
#include <math.h>
#include <unistd.h>

#include "parallel/checkpoint.h"
#include "parallel/scheduler.h"

enum { WORKERS = 2400, SECONDS = 18, SAVE_EVERY = 6, SAVE_SECONDS = 3 };
#define SAMPLE_SECONDS 0.15

static hk_status create(const hk_worker_setup *setup, void **worker) {
  (void)setup, (void)worker;
  return HK_OK;
}

static hk_status compute(void *worker, hk_bytes task, hk_range *rest, hk_buffer *report) {
  (void)worker, (void)task, (void)report;
  usleep((useconds_t)(1e6 * SAMPLE_SECONDS * (double)rest->count));
  rest->count = 0;
  return HK_OK;
}

static void forget(void *nothing) {
  (void)nothing;
}

static hk_status accept(void *context, const hk_task *task, hk_range samples, hk_bytes report) {
  (void)context, (void)task, (void)samples, (void)report;
  return HK_OK;
}

static hk_status print_slowly(FILE *file, const void *nothing) {
  (void)file, (void)nothing;
  sleep(SAVE_SECONDS);
  return HK_OK;
}

typedef struct {
  bool blocking;
  hk_output *output;
  hk_checkpoint checkpoint;
  double next_save;
} saver;

static hk_status tick(void *context, double lag, bool stopping) {
  (void)lag, (void)stopping;
  saver *self = context;
  const hk_snapshot snapshot = {NULL, print_slowly, forget};
  if (hk_now() < self->next_save)
    return HK_OK;
  self->next_save += SAVE_EVERY;
  HK_TRY(hk_checkpoint_wait(&self->checkpoint));
  return self->blocking ? hk_checkpoint_now(self->output, snapshot)
                        : hk_checkpoint_start(&self->checkpoint, self->output, snapshot);
}

static hk_status lead(hk_worker_pool *pool, void *context) {
  saver *self = context;
  hk_task task = {.description = {"", 1},
                  .samples = {0, (uint64_t)(WORKERS * SECONDS / SAMPLE_SECONDS)},
                  .weight = 1};
  const hk_dispatch dispatch = {.tasks = &task,
                                .task_count = 1,
                                .deadline = INFINITY,
                                .accept = accept,
                                .tick = tick,
                                .context = self};
  const double start = hk_now();
  self->next_save = start + 1;
  HK_TRY(hk_dispatch_run(pool, &dispatch));
  printf("%g\n", SECONDS / (hk_now() - start));
  return hk_checkpoint_wait(&self->checkpoint);
}

int main(int argc, char **argv) {
  (void)argv;
  static const hk_work sleeping = {create, compute, forget, 1000, NULL};
  const hk_world world = hk_world_alone();
  const hk_resources resources = {.work = &sleeping,
                                  .settings.backend = HK_BACKEND_CPU,
                                  .threads = WORKERS,
                                  .least_memory = 1,
                                  .best_memory = 1};
  saver self = {.blocking = argc > 1};
  hk_status status = hk_output_claim("/dev/null", NULL, &self.output);
  if (status == HK_OK)
    status = hk_pool_run(&world, &resources, NULL, lead, &self);
  if (status != HK_OK)
    fprintf(stderr, "%s\n", hk_last_error());
  hk_output_release(self.output);
  return status != HK_OK;
}
