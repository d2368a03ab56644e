#include "io/reading/ahead.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"

/* Together they hold what is read while a slab is labelled. */
enum { BATCHES = 8, BATCH_BYTES = 1 << 19, WAKE_NANOSECONDS = 100000000 };

typedef struct {
  hk_buffer elements;
  hk_buffer warnings; /* one string after the other */
} batch;

/* Batches from `taken` up to `made` are the user's; the others are the thread's. */
typedef struct {
  hk_volume volume;
  hk_volume *below;
  hk_stop *stop;
  pthread_t thread;
  pthread_mutex_t lock;
  pthread_cond_t changed;
  batch batches[BATCHES];
  uint64_t made, taken;
  bool lent, ended, closing;
  hk_status status; /* once it has ended */
  char reason[HK_MESSAGE_SIZE];
} reader;

static void keep_warning(void *context, hk_event kind, const char *line, double seconds_left) {
  (void)kind;
  (void)seconds_left;
  (void)hk_buffer_append(&((batch *)context)->warnings, line, strlen(line) + 1);
}

static hk_status fill(reader *self, batch *own, size_t *count) {
  const void *elements;
  own->elements.size = own->warnings.size = 0;
  hk_set_logger((hk_logger){keep_warning, own});
  do {
    HK_TRY(self->below->read(self->below, &elements, count));
    HK_TRY(hk_buffer_append(&own->elements, elements,
                            *count * self->volume.contents.form.dtype.bytes));
  } while (*count > 0 && own->elements.size < BATCH_BYTES);
  return HK_OK;
}

static void *run(void *argument) {
  reader *self = argument;
  pthread_mutex_lock(&self->lock);
  while (!self->ended && !self->closing) {
    if (self->made - self->taken == BATCHES) {
      pthread_cond_wait(&self->changed, &self->lock);
      continue;
    }
    size_t count = 0;
    pthread_mutex_unlock(&self->lock);
    const hk_status status = fill(self, &self->batches[self->made % BATCHES], &count);
    pthread_mutex_lock(&self->lock);
    if (status != HK_OK)
      snprintf(self->reason, sizeof self->reason, "%s", hk_last_error());
    self->status = status;
    self->ended = status != HK_OK || count == 0;
    self->made++;
    pthread_cond_signal(&self->changed);
  }
  pthread_mutex_unlock(&self->lock);
  return NULL;
}

/* `*next` is NULL after the last. */
static hk_status take_batch(reader *self, const batch **next) {
  hk_status status = HK_OK;
  pthread_mutex_lock(&self->lock);
  self->taken += self->lent;
  pthread_cond_signal(&self->changed);
  while (self->taken == self->made && !self->ended) {
    /* Only this thread can ask the caller whether to stop, so it wakes every tenth of a second. */
    struct timespec wake;
    clock_gettime(CLOCK_REALTIME, &wake);
    wake.tv_sec += (wake.tv_nsec + WAKE_NANOSECONDS) / 1000000000;
    wake.tv_nsec = (wake.tv_nsec + WAKE_NANOSECONDS) % 1000000000;
    pthread_cond_timedwait(&self->changed, &self->lock, &wake);
    (void)hk_stop_requested(self->stop);
  }
  self->lent = self->taken < self->made;
  *next = self->lent ? &self->batches[self->taken % BATCHES] : NULL;
  if (!self->lent && self->status != HK_OK)
    status = hk_fail(self->status, "%s", self->reason);
  pthread_mutex_unlock(&self->lock);
  return status;
}

static hk_status read_batch(hk_volume *volume, const void **elements, size_t *count) {
  const batch *next;
  for (*count = 0; *count == 0;) {
    HK_TRY(take_batch((reader *)volume, &next));
    if (!next)
      break;
    const char *lines = next->warnings.data;
    for (size_t at = 0; at < next->warnings.size; at += strlen(lines + at) + 1)
      hk_log(HK_WARNING, 0, "%s", lines + at);
    *elements = next->elements.data;
    *count = next->elements.size / volume->contents.form.dtype.bytes;
  }
  return HK_OK;
}

static void close_reader(hk_volume *volume) {
  reader *self = (reader *)volume;
  pthread_mutex_lock(&self->lock);
  self->closing = true;
  if (!self->ended)
    atomic_store(&self->stop->requested, 1);
  pthread_cond_signal(&self->changed);
  pthread_mutex_unlock(&self->lock);
  pthread_join(self->thread, NULL);
  self->below->close(self->below);
  for (size_t i = 0; i < BATCHES; i++) {
    hk_buffer_release(&self->batches[i].elements, NULL);
    hk_buffer_release(&self->batches[i].warnings, NULL);
  }
  free(self);
}

void hk_read_ahead(hk_volume **volume, hk_stop *stop) {
  reader *self = malloc(sizeof *self);
  if (!self)
    return;
  *self = (reader){{read_batch, close_reader, (*volume)->contents, NULL, NULL},
                   *volume,
                   stop,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .changed = PTHREAD_COND_INITIALIZER};
  if (pthread_create(&self->thread, NULL, run, self) == 0)
    *volume = &self->volume;
  else
    free(self);
}
