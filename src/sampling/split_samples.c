#include "sampling/split_samples.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "decomposition/reduction.h"
#include "solver/bracket.h"

/* One sample under way. */
typedef struct {
  hk_task *task;
  uint64_t sample;
  hk_bracket onset;
  double start, pass_weight;
  hk_reduction reduction;
} slot;

typedef struct {
  hk_worker_pool *pool;
  const hk_dispatch *job;
  hk_goal goal;
  slot *slots;
  int slot_count;
  size_t next_task;
  uint64_t begun; /* of that task */
} splitting;

static bool must_label(const hk_settings *settings, const hk_lattice *lattice, hk_goal goal) {
  return goal != HK_GOAL_SPANNING || settings->method == HK_METHOD_LABEL ||
         !hk_can_invade(&lattice->type);
}

static bool left_to_us(const hk_settings *settings, const hk_lattice *lattice) {
  return settings->split == HK_SPLIT_AUTO && settings->method != HK_METHOD_INVADE &&
         !settings->verify_every && hk_worth_splitting(lattice);
}

hk_status hk_splitting_resources(const hk_lattice *lattice, hk_goal goal, uint64_t max_cutoff,
                                 uint64_t samples, hk_resources *resources) {
  const hk_settings *settings = &resources->settings;
  const bool forced = settings->split == HK_SPLIT_LATTICE;
  if (forced && settings->method == HK_METHOD_INVADE)
    return hk_fail(HK_BAD_INPUT, "invasion cannot share a lattice; drop --split lattice, or use "
                                 "--method label");
  if (forced && settings->verify_every)
    return hk_fail(HK_BAD_INPUT, "--verify-every recomputes whole samples; drop --split lattice");
  if (forced || (left_to_us(settings, lattice) && must_label(settings, lattice, goal)))
    resources->few_samples = samples;
  return hk_reduction_resources(
      &(hk_stream_request){*lattice, .drawn = true, .goal = goal, .max_cutoff = max_cutoff},
      resources);
}

bool hk_splitting_chosen(const hk_worker_pool *pool, const hk_lattice *lattice, hk_goal goal,
                         uint64_t samples) {
  const hk_resources *resources = hk_pool_resources(pool);
  const hk_settings *settings = &resources->settings;
  const double memory = (double)hk_pool_worker_memory(pool);
  if (resources->split_memory == 0)
    return false;
  return settings->split == HK_SPLIT_LATTICE ||
         (left_to_us(settings, lattice) && samples < (uint64_t)hk_pool_size(pool) &&
          resources->split_memory <= memory &&
          (must_label(settings, lattice, goal) || resources->best_memory > memory));
}

static hk_status report_sample(splitting *self, slot *own) {
  HK_SCOPED hk_buffer report = {0};
  hk_status status =
      self->goal == HK_GOAL_SPANNING
          ? hk_report_onset(own->onset.low, &report)
          : hk_buffer_append(&report, &own->reduction.statistics, sizeof(hk_statistics));
  if (status == HK_OK && own->reduction.task.with_sizes)
    status = hk_histogram_list(&own->reduction.histogram, &report);
  own->task->done++;
  own->task->seconds += (hk_now() - own->start) * hk_pool_size(self->pool) / self->slot_count;
  if (status == HK_OK)
    status = self->job->accept(self->job->context, own->task, (hk_range){own->sample, 1},
                               (hk_bytes){report.data, report.size});
  own->task = NULL;
  return status;
}

static hk_status end_pass(splitting *self, slot *own) {
  HK_TRY(hk_reduction_end(&own->reduction));
  hk_bracket_narrow(&own->onset, &own->reduction.statistics);
  return hk_bracket_closed(&own->onset) ? report_sample(self, own) : HK_OK;
}

static void take_sample(splitting *self, slot *own) {
  hk_task *tasks = self->job->tasks;
  for (; self->next_task < self->job->task_count; self->next_task++, self->begun = 0) {
    hk_task *task = &tasks[self->next_task];
    if (self->begun == task->samples.count)
      continue;
    own->task = task;
    own->sample = task->samples.first + self->begun++;
    own->onset = (hk_bracket){.high = hk_sampler_cutoffs(task).count};
    own->start = hk_now();
    return;
  }
}

static hk_status next_pass(void *context, int number, hk_split_pass *split_pass) {
  splitting *self = context;
  slot *own = &self->slots[number];
  if (own->task)
    HK_TRY(end_pass(self, own));
  if (!own->task)
    take_sample(self, own);
  if (!own->task)
    return HK_OK;
  hk_bracket_aim(&own->onset, NULL);
  const hk_sampling *sampling = own->task->description.data;
  const hk_segment_task task = {
      {sampling->lattice, .drawn = true,
       .draw = hk_draw_of(sampling->seed, sampling->lattice.side[0], own->sample,
                          sampling->cutoffs[own->onset.probe]),
       .goal = self->goal, .max_cutoff = sampling->cutoffs[sampling->points - 1]},
      .with_sizes = sampling->with_sizes};
  hk_text name;
  snprintf(name.text, sizeof name.text, "%.40s, sample %" PRIu64, own->task->name.text,
           own->sample % HK_MAX_SAMPLES);
  HK_TRY(hk_reduction_begin(&own->reduction, self->pool, &task, name, split_pass));
  own->pass_weight = split_pass->weight * split_pass->length;
  return HK_OK;
}

static hk_status accept(void *context, int number, int worker, const hk_step *step, hk_bytes report,
                        bool *settled) {
  return hk_reduction_accept(&((splitting *)context)->slots[number].reduction, worker, step, report,
                             settled);
}

static double passes_for(double onsets) {
  return ceil(log2(onsets));
}

/* As if no pass ended early. */
static double weight_to_come(void *context) {
  const splitting *self = context;
  double weight = 0;
  for (const slot *own = self->slots; own < self->slots + self->slot_count; own++)
    weight +=
        own->task ? own->pass_weight * (passes_for(own->onset.high - own->onset.low + 1) - 1) : 0;
  for (size_t i = self->next_task; i < self->job->task_count; i++) {
    const hk_task *task = &self->job->tasks[i];
    const hk_sampling *sampling = task->description.data;
    weight += (double)(task->samples.count - (i == self->next_task ? self->begun : 0)) *
              passes_for((double)sampling->points + 1) * hk_lattice_values(&sampling->lattice);
  }
  return weight;
}

static hk_status tick(void *context, double lag, bool stopping) {
  const hk_dispatch *job = ((const splitting *)context)->job;
  return job->tick ? job->tick(job->context, lag, stopping) : HK_OK;
}

static hk_status split_all(splitting *self) {
  const hk_dispatch *job = self->job;
  if (!(self->slots = calloc((size_t)self->slot_count, sizeof *self->slots)))
    return hk_out_of_memory();
  const hk_status status =
      hk_split_run(self->pool, &(hk_split){self->slot_count, job->deadline + job->grace, next_pass,
                                           accept, weight_to_come, tick, self});
  for (int number = 0; number < self->slot_count; number++)
    hk_reduction_free(&self->slots[number].reduction);
  free(self->slots);
  return status;
}

hk_status hk_sampler_dispatch(hk_worker_pool *pool, const hk_dispatch *dispatch) {
  splitting self = {pool, dispatch, .goal = hk_sampler_goal(hk_pool_resources(pool))};
  uint64_t samples = 0;
  for (size_t i = 0; i < dispatch->task_count; i++)
    samples += dispatch->tasks[i].samples.count;
  if (samples == 0)
    return HK_OK;
  const hk_sampling *largest = dispatch->tasks[dispatch->task_count - 1].description.data;
  if (!hk_splitting_chosen(pool, &largest->lattice, self.goal, samples))
    return hk_dispatch_run(pool, dispatch);
  self.slot_count = hk_pool_resources(pool)->settings.split == HK_SPLIT_LATTICE ? 1 : (int)samples;
  if (hk_pool_size(pool) > 1)
    hk_note("the %d workers share %s", hk_pool_size(pool),
            samples == 1 ? "the lattice" : "each lattice");
  return split_all(&self);
}
