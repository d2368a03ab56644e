#include "parallel/scheduler.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

/* Chunks last CHUNK_SECONDS, or longer where rank 0 would get more than REPORTS_A_SECOND. */
#define CHUNK_SECONDS 0.25
#define REPORTS_A_SECOND 2000.0
/* A GPU needs hundreds of floods at once, however long one takes. */
#define GPU_CHUNK_SECONDS 10.0
#define TICK_SECONDS 0.02
/* mpirun sends SIGKILL one second after SIGTERM. */
#define SIGNAL_GRACE 0.5
enum { GROWTH = 8 };

typedef struct {
  bool live;      /* its report is wanted */
  bool backed_up; /* another worker has been given the same samples */
  bool is_backup;
  size_t task;
  uint64_t first, count;
  double start;
  const void *description; /* that the worker holds */
} chunk;

typedef struct {
  const hk_dispatch *job;
  hk_worker_pool *pool;
  int workers, live, next_idle;
  chunk *chunks;       /* by worker */
  double *rates;       /* samples a second, by task and worker; 0 if unknown */
  double *total_rates; /* by task */
  size_t next_task;
  uint64_t handed_out; /* of that task */
  double cancel_at;    /* infinite until stopping, or where chunks may finish */
  bool stopping, cancelled;
} dispatcher;

static double *rate_of(const dispatcher *self, size_t task, int worker) {
  return &self->rates[task * (size_t)self->workers + (size_t)worker];
}

static hk_status assign(dispatcher *self, int worker, size_t task, uint64_t first, uint64_t count) {
  const hk_bytes description = self->job->tasks[task].description;
  const bool has_it = self->chunks[worker].description == description.data;
  HK_TRY(hk_pool_order(self->pool, worker, has_it ? (hk_bytes){0} : description,
                       (hk_range){first, count}));
  self->chunks[worker] = (chunk){.live = true,
                                 .task = task,
                                 .first = first,
                                 .count = count,
                                 .start = hk_now(),
                                 .description = description.data};
  self->live++;
  return HK_OK;
}

/* Chunks grow from one sample, and shrink towards a task's end or the deadline so that all workers
 * end together. */
static uint64_t chunk_size(const dispatcher *self, int worker, uint64_t left) {
  const double rate = *rate_of(self, self->next_task, worker);
  if (rate == 0)
    return 1;
  const double seconds = fmax(CHUNK_SECONDS, self->workers / REPORTS_A_SECOND);
  const double half_the_rest = (double)left / self->total_rates[self->next_task] / 2;
  const double until_the_end = fmin(half_the_rest, self->job->deadline - hk_now());
  const uint64_t together = HK_MAX(self->job->tasks[self->next_task].together, 1);
  const double longest = hk_pool_on_gpu(self->pool, worker) ? GPU_CHUNK_SECONDS : seconds;
  const double at_once = fmin(fmin((double)together, ceil((double)left / self->workers)),
                              rate * (self->job->deadline - hk_now()));
  const double wanted = fmax(rate * fmax(fmin(longest, until_the_end), seconds / 25), at_once);
  const uint64_t most = hk_pool_resources(self->pool)->work->most_samples;
  const uint64_t count =
      (uint64_t)fmax(1, fmin(wanted, (double)(GROWTH * self->chunks[worker].count)));
  return HK_MIN(HK_MIN(count > together ? count - count % together : count, most), left);
}

static bool all_handed_out(dispatcher *self) {
  while (self->next_task < self->job->task_count &&
         self->handed_out == self->job->tasks[self->next_task].samples.count) {
    self->next_task++;
    self->handed_out = 0;
  }
  return self->next_task == self->job->task_count;
}

static hk_status hand_out(dispatcher *self, int worker) {
  if (self->stopping || hk_pool_busy(self->pool, worker) || all_handed_out(self))
    return HK_OK;
  const hk_range *samples = &self->job->tasks[self->next_task].samples;
  const uint64_t first = samples->first + self->handed_out;
  const uint64_t count = chunk_size(self, worker, samples->count - self->handed_out);
  self->handed_out += count;
  return assign(self, worker, self->next_task, first, count);
}

static bool would_finish_sooner(const dispatcher *self, int idle, int owner, double now) {
  const chunk *late = &self->chunks[owner];
  const double age = now - late->start, count = (double)late->count;
  const double idle_rate = *rate_of(self, late->task, idle),
               owner_rate = *rate_of(self, late->task, owner);
  if (idle_rate == 0)
    return age > 1 && hk_pool_on_gpu(self->pool, idle) && !hk_pool_on_gpu(self->pool, owner);
  /* A chunk that is overdue by some time may well need as much again. */
  const double owner_needs = owner_rate > 0 ? fabs(count / owner_rate - age) : age;
  return 1.5 * count / idle_rate + TICK_SECONDS < owner_needs;
}

/* With nothing new to do, a fast worker repeats a slow one's chunk, and the first report counts. */
static hk_status back_up_stragglers(dispatcher *self, double now) {
  for (int owner = 0, looked = 0; owner < self->workers; owner++) {
    chunk *late = &self->chunks[owner];
    if (!late->live || late->backed_up)
      continue;
    int idle;
    do {
      if (looked++ == self->workers)
        return HK_OK;
      idle = self->next_idle = (self->next_idle + 1) % self->workers;
    } while (hk_pool_busy(self->pool, idle) || !would_finish_sooner(self, idle, owner, now));
    HK_TRY(assign(self, idle, late->task, late->first, late->count));
    late->backed_up = self->chunks[idle].is_backup = true;
  }
  return HK_OK;
}

static hk_status drop_copies(dispatcher *self, const chunk *done) {
  for (int worker = 0; worker < self->workers; worker++) {
    chunk *copy = &self->chunks[worker];
    if (copy->live && copy->task == done->task && copy->first == done->first) {
      copy->live = false;
      self->live--;
      HK_TRY(hk_pool_cancel(self->pool, worker));
    }
  }
  return HK_OK;
}

static hk_status take_report(dispatcher *self, int worker, const hk_buffer *report) {
  const hk_header *header = hk_message_header(report);
  HK_TRY(hk_pool_check_report(self->pool, report));
  chunk *done = &self->chunks[worker];
  if (!done->live)
    return HK_OK;
  done->live = false;
  self->live--;
  if (header->samples.count == 0)
    return HK_OK;
  if (done->backed_up || done->is_backup)
    HK_TRY(drop_copies(self, done));
  double *rate = rate_of(self, done->task, worker);
  const double measured = (double)header->samples.count / fmax(header->seconds, 1e-7);
  self->total_rates[done->task] += measured - *rate;
  *rate = measured;
  hk_task *task = &self->job->tasks[done->task];
  task->done += header->samples.count;
  task->seconds += header->seconds;
  if (hk_pool_on_gpu(self->pool, worker))
    task->gpu_seconds = fmin(task->gpu_seconds > 0 ? task->gpu_seconds : INFINITY, header->seconds);
  return self->job->accept(self->job->context, task, header->samples, hk_message_body(report));
}

/* Later tasks are costed from the latest with a known rate, by their weights. Before any
 * sample is done, a long one tells how far it is. */
static void log_tasks(const dispatcher *self) {
  const hk_task *tasks = self->job->tasks, *current = NULL;
  double seconds_a_weight = 0, left = 0, rate = 0;
  for (const hk_task *task = tasks; task < tasks + self->job->task_count; task++) {
    const double own_rate = task->done ? (double)task->done * self->workers / task->seconds : 0;
    if (own_rate > 0)
      seconds_a_weight = 1 / own_rate / task->weight;
    left += (double)(task->samples.count - task->done) * task->weight * seconds_a_weight;
    if (!current && task->done < task->samples.count) {
      current = task;
      rate = own_rate;
    }
  }
  hk_text speed = {""}, within;
  double own_left;
  if (rate > 0)
    snprintf(speed.text, sizeof speed.text, rate < 100 ? ", %.2g/s" : ", %.0f/s", rate);
  if (!current)
    return;
  if (hk_pool_progress(self->pool, &within, &own_left) && rate == 0 && self->chunks[0].live) {
    const double rounds = ceil((double)current->samples.count / self->workers);
    left = fmax(left, own_left + (rounds - 1) * (hk_now() - self->chunks[0].start + own_left));
  }
  hk_log(HK_PROGRESS, left, "%s: %" PRIu64 "/%" PRIu64 " samples%s%s%s", current->name.text,
         current->done, current->samples.count, speed.text, within.text[0] ? ", now at " : "",
         within.text);
}

static hk_status tick(dispatcher *self, double now) {
  const hk_dispatch *job = self->job;
  const bool signalled = hk_pool_signalled(self->pool), was_urgent = isfinite(self->cancel_at);
  self->stopping |= signalled || now >= job->deadline;
  if (signalled)
    self->cancel_at = fmin(self->cancel_at, now + SIGNAL_GRACE);
  if (now >= job->deadline)
    self->cancel_at = fmin(self->cancel_at, job->deadline + job->grace + TICK_SECONDS);
  const bool cancel = !self->cancelled && now >= self->cancel_at;
  self->cancelled |= cancel;
  double lag = 0;
  for (int worker = 0; worker < self->workers; worker++) {
    if (self->chunks[worker].live)
      lag = fmax(lag, now - self->chunks[worker].start);
    HK_TRY(cancel ? hk_pool_cancel(self->pool, worker) : hand_out(self, worker));
  }
  if (!self->stopping && all_handed_out(self))
    HK_TRY(back_up_stragglers(self, now));
  if (job->run)
    hk_log(HK_PROGRESS, fmax(job->run_ends - now, 0), "%s", job->run);
  else
    log_tasks(self);
  return job->tick ? job->tick(job->context, lag, isfinite(self->cancel_at) && !was_urgent) : HK_OK;
}

static hk_status run(dispatcher *self, hk_buffer *report) {
  double next_tick = 0;
  for (;;) {
    const double now = hk_now();
    if (now >= next_tick) {
      HK_TRY(tick(self, now));
      next_tick = now + TICK_SECONDS;
    }
    if (self->live == 0 && (self->stopping || all_handed_out(self)))
      break;
    const int worker = hk_pool_collect(self->pool, report);
    if (worker >= 0) {
      HK_TRY(take_report(self, worker, report));
      HK_TRY(hand_out(self, worker));
    }
  }
  for (size_t i = 0; i < self->job->task_count; i++)
    if (self->job->tasks[i].done < self->job->tasks[i].samples.count)
      return hk_pool_stopped(self->pool);
  return HK_OK;
}

hk_status hk_dispatch_run(hk_worker_pool *pool, const hk_dispatch *dispatch) {
  const size_t workers = (size_t)hk_pool_size(pool), tasks = dispatch->task_count + 1;
  chunk *chunks = calloc(workers, sizeof *chunks);
  double *rates = calloc(tasks * (workers + 1), sizeof *rates);
  dispatcher self = {.job = dispatch,
                     .pool = pool,
                     .workers = (int)workers,
                     .chunks = chunks,
                     .rates = rates,
                     .total_rates = rates ? rates + tasks * workers : NULL,
                     .cancel_at = INFINITY};
  HK_SCOPED hk_buffer report = {0};
  const hk_status status = chunks && rates ? run(&self, &report) : hk_out_of_memory();
  if (!dispatch->run)
    hk_end_progress();
  free(chunks);
  free(rates);
  return status;
}
