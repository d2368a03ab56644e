#include "parallel/workers.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/log.h"
#include "base/machine.h"

typedef enum { IDLE, ORDERED, REPORTED } worker_phase;

typedef struct {
  hk_workers *workers;
  void *state; /* the work's */
  hk_stop stop;
  pthread_t thread;
  pthread_cond_t ordered;
  worker_phase phase;
  uint32_t serial; /* of its latest order */
  hk_buffer task, findings;
  hk_buffer message, packed_segments[2]; /* the worker's own while ORDERED */
  hk_text progress;
  double seconds_left;
} worker;

struct hk_workers {
  const hk_work *work;
  pthread_mutex_t lock;
  pthread_cond_t reported;
  hk_segment_store segment_store;
  bool closing;
  int started, next_to_collect;
  worker each[];
};

static hk_status carry_out(worker *own, hk_range *rest) {
  const hk_bytes task = hk_message_body(&own->message);
  if (task.size > 0) {
    own->task.size = 0;
    HK_TRY(hk_buffer_append(&own->task, task.data, task.size));
  }
  own->message.size = sizeof(hk_header);
  own->findings.size = 0;
  const hk_work *work = own->workers->work;
  const hk_bytes held = {own->task.data, own->task.size};
  hk_step *step = &hk_message_header(&own->message)->step;
  const hk_status status =
      step->kind == HK_NO_STEP
          ? work->compute(own->state, held, rest, &own->findings)
          : work->take_step(own->state, held, step, own->packed_segments, &own->findings);
  hk_buffer_release(&own->packed_segments[1], NULL);
  if (status == HK_OK || status == HK_STOPPED)
    HK_TRY(hk_buffer_append(&own->message, own->findings.data, own->findings.size));
  return status;
}

/* Turns the order into its report, in place. */
static void answer(worker *own) {
  const double start = hk_now();
  hk_range rest = hk_message_header(&own->message)->samples;
  const hk_status status = carry_out(own, &rest);
  hk_header *header = hk_message_header(&own->message);
  header->kind = HK_REPORT;
  header->status = status;
  header->samples.count -= rest.count;
  header->seconds = hk_now() - start;
  if (status != HK_OK && status != HK_STOPPED) {
    own->message.size = sizeof(hk_header);
    (void)hk_buffer_append(&own->message, hk_last_error(), strlen(hk_last_error()));
  }
}

static void keep_note(void *context, hk_event kind, const char *line, double seconds_left) {
  worker *own = context;
  hk_header *header = hk_message_header(&own->message);
  if (kind != HK_PROGRESS) {
    snprintf(header->note, sizeof header->note, "%s", line);
    return;
  }
  pthread_mutex_lock(&own->workers->lock);
  snprintf(own->progress.text, sizeof own->progress.text, "%s", line);
  own->seconds_left = seconds_left;
  pthread_mutex_unlock(&own->workers->lock);
}

static void *serve(void *argument) {
  worker *own = argument;
  hk_workers *workers = own->workers;
  hk_set_logger((hk_logger){keep_note, own});
  pthread_mutex_lock(&workers->lock);
  while (!workers->closing) {
    if (own->phase != ORDERED) {
      pthread_cond_wait(&own->ordered, &workers->lock);
      continue;
    }
    pthread_mutex_unlock(&workers->lock);
    answer(own);
    pthread_mutex_lock(&workers->lock);
    own->phase = REPORTED;
    pthread_cond_signal(&workers->reported);
  }
  pthread_mutex_unlock(&workers->lock);
  return NULL;
}

static hk_status start_worker(hk_workers *workers, hk_worker_setup setup) {
  worker *own = &workers->each[workers->started];
  own->workers = workers;
  setup.stop = &own->stop;
  pthread_cond_init(&own->ordered, NULL);
  hk_status status = workers->work->create(&setup, &own->state);
  const int error = status == HK_OK ? pthread_create(&own->thread, NULL, serve, own) : 0;
  if (error)
    status = hk_fail(HK_FAILED, "cannot start thread %d: %s; lower --threads", workers->started + 1,
                     strerror(error));
  if (status == HK_OK)
    workers->started++;
  else
    workers->work->free(own->state);
  return status;
}

hk_status hk_workers_create(const hk_work *work, hk_worker_setup setup, const int *devices,
                            int count, hk_workers **workers) {
  hk_workers *made = calloc(1, sizeof *made + (size_t)count * sizeof(worker));
  if (!made)
    return hk_out_of_memory();
  made->work = work;
  pthread_mutex_init(&made->lock, NULL);
  pthread_cond_init(&made->reported, NULL);
  for (int i = 0; i < count; i++) {
    setup.device = devices[i];
    const hk_status status = start_worker(made, setup);
    if (status != HK_OK) {
      hk_workers_free(made);
      return status;
    }
  }
  *workers = made;
  return HK_OK;
}

void hk_workers_free(hk_workers *workers) {
  if (!workers)
    return;
  pthread_mutex_lock(&workers->lock);
  workers->closing = true;
  for (int i = 0; i < workers->started; i++) {
    atomic_store(&workers->each[i].stop.requested, 1);
    pthread_cond_signal(&workers->each[i].ordered);
  }
  pthread_mutex_unlock(&workers->lock);
  for (int i = 0; i < workers->started; i++) {
    pthread_join(workers->each[i].thread, NULL);
    pthread_cond_destroy(&workers->each[i].ordered);
    workers->work->free(workers->each[i].state);
    hk_buffer_release(&workers->each[i].task, NULL);
    hk_buffer_release(&workers->each[i].findings, NULL);
    hk_buffer_release(&workers->each[i].message, NULL);
    hk_buffer_release(&workers->each[i].packed_segments[0], NULL);
    hk_buffer_release(&workers->each[i].packed_segments[1], NULL);
  }
  hk_segment_store_free(&workers->segment_store);
  pthread_cond_destroy(&workers->reported);
  pthread_mutex_destroy(&workers->lock);
  free(workers);
}

hk_segment_store *hk_workers_segment_store(hk_workers *workers) {
  return &workers->segment_store;
}

void hk_workers_post(hk_workers *workers, hk_buffer *order) {
  worker *own = &workers->each[hk_message_header(order)->worker];
  const bool cancel = hk_message_header(order)->kind == HK_ORDER_CANCEL;
  const uint32_t serial = hk_message_header(order)->serial;
  own->serial = cancel ? own->serial : serial;
  if (serial == own->serial)
    atomic_store(&own->stop.requested, cancel);
  if (cancel) {
    hk_buffer_release(order, NULL);
    return;
  }
  pthread_mutex_lock(&workers->lock);
  for (size_t i = 0; i < HK_COUNT(own->packed_segments); i++)
    own->packed_segments[i] =
        hk_segment_store_take(&workers->segment_store, hk_message_header(order)->step.inputs[i]);
  own->message = *order;
  own->phase = ORDERED;
  pthread_mutex_unlock(&workers->lock);
  pthread_cond_signal(&own->ordered);
  *order = (hk_buffer){0};
}

/* In turn, so that a fast worker cannot hide another's report. */
static bool take_report(hk_workers *workers, hk_buffer *report) {
  for (int tried = 0; tried < workers->started; tried++) {
    worker *own = &workers->each[workers->next_to_collect];
    workers->next_to_collect = (workers->next_to_collect + 1) % workers->started;
    if (own->phase == REPORTED) {
      hk_buffer_release(report, NULL);
      *report = own->message;
      own->message = (hk_buffer){0};
      hk_segment_store_put(&workers->segment_store, hk_message_header(report)->step.output,
                           &own->packed_segments[0]);
      own->phase = IDLE;
      return true;
    }
  }
  return false;
}

bool hk_workers_collect(hk_workers *workers, double seconds, hk_buffer *report) {
  const long second = 1000000000;
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  const long nanoseconds = until.tv_nsec + (long)(seconds * (double)second);
  until = (struct timespec){until.tv_sec + nanoseconds / second, nanoseconds % second};
  pthread_mutex_lock(&workers->lock);
  bool taken = take_report(workers, report);
  if (!taken && seconds > 0) {
    pthread_cond_timedwait(&workers->reported, &workers->lock, &until);
    taken = take_report(workers, report);
  }
  pthread_mutex_unlock(&workers->lock);
  return taken;
}

bool hk_workers_progress(hk_workers *workers, hk_text *state, double *seconds_left) {
  *state = (hk_text){""};
  pthread_mutex_lock(&workers->lock);
  for (int i = 0; i < workers->started && !state->text[0]; i++) {
    *state = workers->each[i].progress;
    *seconds_left = workers->each[i].seconds_left;
  }
  pthread_mutex_unlock(&workers->lock);
  return state->text[0];
}
