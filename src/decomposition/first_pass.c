#include "decomposition/first_pass.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

#define LONGEST_CHUNK 0.25
#define SHORTEST_CHUNK 0.01
#define LEAST_GAIN 0.003
#define TICK_SECONDS 0.02
enum { GROWTH = 8, THIEVES_A_TICK = 8, MOST_KEPT = 2 };

typedef enum { FREE, OPEN, WAITING, MOVING, JOINING } range_state;

typedef struct slice_range slice_range;
struct slice_range {
  slice_range *before, *after;
  int slot;
  range_state state;
  uint32_t first, granted, end; /* the slices up to `granted` have been ordered */
  int worker;                   /* who has it, or at whose rank its packed segment lies */
  uint64_t packed;
};

typedef struct {
  slice_range *own, *fetching;
  hk_step step;
  double start;
  double work, seconds; /* of its latest chunks */
  double last_work;
  int kept; /* packed segments that wait */
} hand;

typedef struct {
  hk_split_pass split_pass;
  slice_range *first;
  uint32_t done;
  int busy;
  bool called_off;
} slot;

typedef struct {
  const hk_split *job;
  hk_worker_pool *pool;
  int workers, idle, passes, free_passes, next_thief;
  hand *hands;
  slot *slots;
  uint64_t packed_segments;
  double free_weight; /* of the lines that no worker has yet */
} splitter;

/* Weight a second; 0 if unknown. */
static double rate_of(const hand *own) {
  return own->seconds > 0 ? own->work / own->seconds : 0;
}

static hk_status order(splitter *self, int worker, slice_range *own, hk_step step,
                       const slice_range *fetched) {
  hand *to = &self->hands[worker];
  slot *its = &self->slots[own->slot];
  if (step.closes || step.kind == HK_JOIN_STEP)
    own->packed = step.output = ++self->packed_segments;
  const hk_fetch fetch = {fetched ? fetched->packed : 0, fetched ? fetched->worker : worker};
  const bool is_new = step.opens || step.kind == HK_JOIN_STEP;
  HK_TRY(hk_pool_step(self->pool, worker, is_new ? its->split_pass.description : (hk_bytes){0},
                      &step, fetch));
  own->worker = worker;
  to->own = own;
  to->step = step;
  to->start = hk_now();
  its->busy++;
  self->idle--;
  return HK_OK;
}

static bool waits(const slice_range *neighbour) {
  return neighbour && neighbour->state == WAITING;
}

/* A fast worker leaves many segments behind, so their neighbours take them off its hands. */
static slice_range *burden_beside(const splitter *self, int worker, const slice_range *own) {
  slice_range *const sides[] = {own->before, own->after};
  for (size_t i = 0; i < HK_COUNT(sides); i++)
    if (waits(sides[i]) && self->hands[sides[i]->worker].kept > self->hands[worker].kept + 1)
      return sides[i];
  return NULL;
}

/* Chunks grow from one slice, and shrink towards the end of the slice range, which others may yet
 * take. */
static hk_status order_chunk(splitter *self, int worker, slice_range *own) {
  hand *to = &self->hands[worker];
  const double weight = self->slots[own->slot].split_pass.weight, rate = rate_of(to);
  const uint32_t left = own->end - own->granted;
  const double work =
      fmin(fmax(fmin(rate * LONGEST_CHUNK, left * weight / 2), rate * SHORTEST_CHUNK),
           GROWTH * to->last_work);
  const uint32_t count = (uint32_t)fmin(fmax(work / weight, 1), left);
  const hk_step step = {HK_LABEL_STEP, .opens = own->granted == own->first, .closes = count == left,
                        .slices = {own->granted, count}};
  slice_range *burden = to->fetching = burden_beside(self, worker, own);
  own->state = OPEN;
  own->granted += count;
  HK_TRY(order(self, worker, own, step, burden));
  if (burden) {
    self->hands[burden->worker].kept--;
    to->kept++;
    burden->worker = worker;
    burden->state = MOVING;
  }
  return HK_OK;
}

/* `own` has just been left by `worker`. */
static hk_status order_join(splitter *self, int worker, slice_range *own, slice_range *other) {
  slice_range *left = other == own->before ? other : own, *right = left->after;
  const slice_range fetched = *other;
  const hk_step step = {HK_JOIN_STEP, .slices = {left->first, right->end - left->first},
                        .inputs = {left->packed, right->packed}};
  self->hands[worker].kept--;
  self->hands[other->worker].kept--;
  left->state = JOINING;
  left->end = right->end;
  left->after = right->after;
  if (right->after)
    right->after->before = left;
  free(right);
  return order(self, worker, left, step, &fetched);
}

static hk_status cutoff(slice_range *own, uint32_t at) {
  slice_range *rest = malloc(sizeof *rest);
  if (!rest)
    return hk_out_of_memory();
  *rest = (slice_range){own, own->after, own->slot, FREE, at, at, own->end, 0, 0};
  if (own->after)
    own->after->before = rest;
  own->after = rest;
  own->end = at;
  return HK_OK;
}

static int next_idle(const splitter *self, int from) {
  while (self->hands[from].own)
    from++;
  return from;
}

/* Among the first `count` idle workers, by their rates if all are known. */
static hk_status divide(splitter *self, slice_range *rest, int count) {
  double total = 0;
  for (int i = 0, worker = -1; i < count && total >= 0; i++) {
    const double rate = rate_of(&self->hands[worker = next_idle(self, worker + 1)]);
    total = rate > 0 ? total + rate : -1;
  }
  for (int worker = 0; count > 0; count--, rest = rest->after) {
    const double rate = rate_of(&self->hands[worker = next_idle(self, worker)]);
    const uint32_t left = rest->end - rest->first;
    const double fair = round(left * (total > 0 ? rate / total : 1.0 / count));
    if (count > 1)
      HK_TRY(cutoff(rest, rest->first + (uint32_t)fmin(fmax(fair, 1), left - (uint32_t)count + 1)));
    total -= rate;
    HK_TRY(order_chunk(self, worker, rest));
  }
  return HK_OK;
}

static hk_status begin_free_passes(splitter *self) {
  for (slot *own = self->slots;
       self->free_passes > 0 && self->idle > 0 && own < self->slots + self->job->slots; own++) {
    if (!own->first || own->first->state != FREE)
      continue;
    const double weight = own->split_pass.length * own->split_pass.weight;
    const double fair = floor(self->idle * weight / fmax(self->free_weight, weight));
    const uint32_t most = own->split_pass.length / own->split_pass.shortest;
    self->free_weight = --self->free_passes ? self->free_weight - weight : 0;
    HK_TRY(divide(self, own->first, (int)fmax(fmin(fair, most), 1)));
  }
  return HK_OK;
}

/* The seconds that it saves if the thief takes `*count` slices, after which both end together. */
static double gain_of_theft(const splitter *self, const hand *thief, const hand *victim, double now,
                            uint32_t *count) {
  const slice_range *own = victim->own;
  const hk_split_pass *split_pass = &self->slots[own->slot].split_pass;
  const double age = now - victim->start, ordered = (double)victim->step.slices.count;
  if (own->state != OPEN || own->granted == own->end || self->slots[own->slot].called_off ||
      rate_of(victim) + rate_of(thief) == 0)
    return 0;
  /* Seconds a slice. A chunk that is overdue shows that its worker has become slower. */
  const double slow =
      fmax(age / ordered, rate_of(victim) > 0 ? split_pass->weight / rate_of(victim) : 0);
  const double fast = rate_of(thief) > 0 ? split_pass->weight / rate_of(thief) : slow;
  const double left = own->end - own->granted, alone = (left + ordered) * slow - age;
  *count = (uint32_t)fmax(0, fmin(left, (alone - split_pass->seam * fast) / (slow + fast)));
  return *count * slow - split_pass->seam * fast;
}

/* One that keeps its fill of packed segments may only add to one of them. */
static bool may_steal(const splitter *self, int thief, const slice_range *wanted) {
  return wanted && (self->hands[thief].kept < MOST_KEPT ||
                    (waits(wanted->after) && wanted->after->worker == thief));
}

static hk_status steal(splitter *self, int thief, double now) {
  slice_range *richest = NULL;
  double most = LEAST_GAIN;
  uint32_t taken = 0, count = 0;
  for (const hand *victim = self->hands; victim < self->hands + self->workers; victim++) {
    const double gain = may_steal(self, thief, victim->own)
                            ? gain_of_theft(self, &self->hands[thief], victim, now, &count)
                            : 0;
    if (gain > most) {
      most = gain;
      taken = count;
      richest = victim->own;
    }
  }
  if (!richest)
    return HK_OK;
  HK_TRY(cutoff(richest, richest->end - taken));
  return order_chunk(self, thief, richest->after);
}

static hk_status begin_pass(splitter *self, int number) {
  slot *own = &self->slots[number];
  *own = (slot){0};
  HK_TRY(self->job->next(self->job->context, number, &own->split_pass));
  if (own->split_pass.length == 0)
    return HK_OK;
  if (!(own->first = malloc(sizeof *own->first)))
    return hk_out_of_memory();
  *own->first = (slice_range){.slot = number, .state = FREE, .end = own->split_pass.length};
  self->free_weight += own->split_pass.length * own->split_pass.weight;
  self->free_passes++;
  self->passes++;
  return HK_OK;
}

static void free_ranges(slot *own) {
  for (slice_range *next; own->first; own->first = next) {
    next = own->first->after;
    free(own->first);
  }
}

static hk_status end_pass(splitter *self, int number) {
  slot *own = &self->slots[number];
  for (const slice_range *each = own->first; each; each = each->after)
    if (each->state == WAITING) {
      self->hands[each->worker].kept--;
      HK_TRY(hk_pool_drop(self->pool, (hk_fetch){each->packed, each->worker}));
    }
  free_ranges(own);
  self->passes--;
  return begin_pass(self, number);
}

static hk_status call_off(splitter *self, slot *own) {
  own->called_off = true;
  for (const slice_range *each = own->first; each; each = each->after)
    if (self->hands[each->worker].own == each)
      HK_TRY(hk_pool_cancel(self->pool, each->worker));
  return HK_OK;
}

static hk_status go_on(splitter *self, int worker, slice_range *own) {
  hand *from = &self->hands[worker];
  const slot *its = &self->slots[own->slot];
  if (from->step.output) {
    own->state = WAITING;
    from->kept++;
  }
  if (its->called_off)
    return its->busy == 0 ? end_pass(self, own->slot) : HK_OK;
  if (own->state == OPEN)
    return order_chunk(self, worker, own);
  if (!own->before && !own->after)
    return end_pass(self, own->slot);
  if (waits(own->before) || waits(own->after))
    return order_join(self, worker, own, waits(own->before) ? own->before : own->after);
  return HK_OK;
}

static hk_status take_report(splitter *self, int worker, const hk_buffer *report) {
  const hk_header *header = hk_message_header(report);
  hand *from = &self->hands[worker];
  slice_range *own = from->own;
  bool settled = false;
  HK_TRY(hk_pool_check_report(self->pool, report));
  if (!own)
    return hk_fail(HK_FAILED, "worker %d reports on a step that it was not given", worker);
  slot *its = &self->slots[own->slot];
  if (header->status == HK_STOPPED && !its->called_off) /* its input has seen a signal first */
    return hk_pool_stopped(self->pool);
  if (from->fetching)
    from->fetching->state = WAITING;
  from->own = from->fetching = NULL;
  its->busy--;
  self->idle++;
  if (!its->called_off)
    HK_TRY(self->job->accept(self->job->context, own->slot, worker, &from->step,
                             hk_message_body(report), &settled));
  if (settled)
    HK_TRY(call_off(self, its));
  if (!its->called_off && from->step.kind == HK_LABEL_STEP) {
    its->done += (uint32_t)from->step.slices.count;
    /* The ends of a segment cost more than their slices. */
    if (!from->step.closes || from->seconds == 0) {
      from->last_work = (double)from->step.slices.count * its->split_pass.weight;
      from->work = from->work / 2 + from->last_work;
      from->seconds = from->seconds / 2 + fmax(header->seconds, 1e-7);
    }
  }
  HK_TRY(go_on(self, worker, own));
  HK_TRY(begin_free_passes(self));
  return from->own ? HK_OK : steal(self, worker, hk_now());
}

static void log_progress(const splitter *self) {
  const hk_split *job = self->job;
  const slot *shown = NULL;
  double left = job->weight_to_come ? job->weight_to_come(job->context) : 0, rate = 0;
  for (const slot *own = self->slots; own < self->slots + job->slots; own++) {
    left += (own->split_pass.length - own->done) * own->split_pass.weight;
    shown = shown || !own->first ? shown : own;
  }
  for (int worker = 0; worker < self->workers; worker++)
    rate += rate_of(&self->hands[worker]);
  if (shown)
    hk_log(HK_PROGRESS, rate > 0 ? left / rate : 0, "%s: %" PRIu32 "/%" PRIu32 " slices",
           shown->split_pass.name.text, shown->done, shown->split_pass.length);
}

static hk_status tick(splitter *self, double now) {
  const hk_split *job = self->job;
  const bool stopping = hk_pool_signalled(self->pool) || now >= job->deadline;
  if (job->tick)
    HK_TRY(job->tick(job->context, INFINITY, stopping));
  if (stopping)
    return hk_pool_stopped(self->pool);
  for (int tried = 0; tried < HK_MIN(self->idle, THIEVES_A_TICK); tried++) {
    do
      self->next_thief = (self->next_thief + 1) % self->workers;
    while (self->hands[self->next_thief].own);
    HK_TRY(steal(self, self->next_thief, now));
  }
  log_progress(self);
  return HK_OK;
}

static hk_status run(splitter *self, hk_buffer *report) {
  for (int number = 0; number < self->job->slots; number++)
    HK_TRY(begin_pass(self, number));
  HK_TRY(begin_free_passes(self));
  for (double next_tick = 0; self->passes > 0;) {
    const double now = hk_now();
    if (now >= next_tick) {
      HK_TRY(tick(self, now));
      next_tick = now + TICK_SECONDS;
    }
    const int worker = hk_pool_collect(self->pool, report);
    if (worker >= 0)
      HK_TRY(take_report(self, worker, report));
  }
  return HK_OK;
}

hk_status hk_split_run(hk_worker_pool *pool, const hk_split *split) {
  const int workers = hk_pool_size(pool);
  hand *hands = calloc((size_t)workers, sizeof *hands);
  slot *slots = calloc((size_t)split->slots, sizeof *slots);
  splitter self = {split, pool, workers, workers, .hands = hands, .slots = slots};
  HK_SCOPED hk_buffer report = {0};
  const hk_status status = hands && slots ? run(&self, &report) : hk_out_of_memory();
  hk_end_progress();
  for (int number = 0; slots && number < split->slots; number++)
    free_ranges(&slots[number]);
  free(hands);
  free(slots);
  return status;
}
