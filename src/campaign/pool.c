#include "campaign/pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "campaign/worker.h"

typedef enum { IDLE, ORDERED, REPORTED } seat_state;

typedef struct {
  hk_pool *pool;
  hk_worker *worker;
  hk_stop stop;
  pthread_t thread;
  pthread_cond_t ordered;
  seat_state state;
  hk_buffer message; /* the worker's own while ORDERED */
} seat;

struct hk_pool {
  pthread_mutex_t lock;
  pthread_cond_t reported;
  bool closing;
  int started, next_to_collect;
  seat seats[];
};

static void *work(void *argument) {
  seat *own = argument;
  hk_pool *pool = own->pool;
  pthread_mutex_lock(&pool->lock);
  while (!pool->closing) {
    if (own->state != ORDERED) {
      pthread_cond_wait(&own->ordered, &pool->lock);
      continue;
    }
    pthread_mutex_unlock(&pool->lock);
    hk_worker_run(own->worker, &own->message);
    pthread_mutex_lock(&pool->lock);
    own->state = REPORTED;
    pthread_cond_signal(&pool->reported);
  }
  pthread_mutex_unlock(&pool->lock);
  return NULL;
}

static hk_status start_seat(hk_pool *pool, const hk_settings *settings, int device,
                            uint64_t memory) {
  seat *own = &pool->seats[pool->started];
  own->pool = pool;
  pthread_cond_init(&own->ordered, NULL);
  hk_status status = hk_worker_create(settings, device, memory, &own->stop, &own->worker);
  const int error = status == HK_OK ? pthread_create(&own->thread, NULL, work, own) : 0;
  if (error)
    status = hk_fail(HK_FAILED, "cannot start thread %d: %s; lower --threads", pool->started + 1,
                     strerror(error));
  if (status == HK_OK)
    pool->started++;
  else
    hk_worker_free(own->worker);
  return status;
}

hk_status hk_pool_create(const hk_settings *settings, const int *devices, int count,
                         uint64_t host_memory, hk_pool **pool) {
  hk_pool *made = calloc(1, sizeof *made + (size_t)count * sizeof(seat));
  if (!made)
    return hk_out_of_memory();
  pthread_mutex_init(&made->lock, NULL);
  pthread_cond_init(&made->reported, NULL);
  for (int i = 0; i < count; i++) {
    const hk_status status = start_seat(made, settings, devices[i], host_memory);
    if (status != HK_OK) {
      hk_pool_free(made);
      return status;
    }
  }
  *pool = made;
  return HK_OK;
}

void hk_pool_free(hk_pool *pool) {
  if (!pool)
    return;
  pthread_mutex_lock(&pool->lock);
  pool->closing = true;
  for (int i = 0; i < pool->started; i++) {
    atomic_store(&pool->seats[i].stop.requested, 1);
    pthread_cond_signal(&pool->seats[i].ordered);
  }
  pthread_mutex_unlock(&pool->lock);
  for (int i = 0; i < pool->started; i++) {
    pthread_join(pool->seats[i].thread, NULL);
    pthread_cond_destroy(&pool->seats[i].ordered);
    hk_worker_free(pool->seats[i].worker);
    hk_buffer_release(&pool->seats[i].message, NULL);
  }
  pthread_cond_destroy(&pool->reported);
  pthread_mutex_destroy(&pool->lock);
  free(pool);
}

void hk_pool_post(hk_pool *pool, hk_buffer *order) {
  seat *own = &pool->seats[hk_message_header(order)->worker];
  const bool cancel = hk_message_header(order)->kind == HK_ORDER_CANCEL;
  atomic_store(&own->stop.requested, cancel);
  if (cancel) {
    hk_buffer_release(order, NULL);
    return;
  }
  pthread_mutex_lock(&pool->lock);
  own->message = *order;
  own->state = ORDERED;
  pthread_mutex_unlock(&pool->lock);
  pthread_cond_signal(&own->ordered);
  *order = (hk_buffer){0};
}

/* In turn, so that a fast worker cannot hide another's report. */
static bool take_report(hk_pool *pool, hk_buffer *report) {
  for (int tried = 0; tried < pool->started; tried++) {
    seat *own = &pool->seats[pool->next_to_collect];
    pool->next_to_collect = (pool->next_to_collect + 1) % pool->started;
    if (own->state == REPORTED) {
      hk_buffer_release(report, NULL);
      *report = own->message;
      own->message = (hk_buffer){0};
      own->state = IDLE;
      return true;
    }
  }
  return false;
}

bool hk_pool_collect(hk_pool *pool, double seconds, hk_buffer *report) {
  const long second = 1000000000;
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  const long nanoseconds = until.tv_nsec + (long)(seconds * (double)second);
  until = (struct timespec){until.tv_sec + nanoseconds / second, nanoseconds % second};
  pthread_mutex_lock(&pool->lock);
  bool taken = take_report(pool, report);
  if (!taken && seconds > 0) {
    pthread_cond_timedwait(&pool->reported, &pool->lock, &until);
    taken = take_report(pool, report);
  }
  pthread_mutex_unlock(&pool->lock);
  return taken;
}
