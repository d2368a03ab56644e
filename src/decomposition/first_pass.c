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

typedef enum { FREE, OPEN, WAITING, MOVING, JOINING } stretch_state;

typedef struct stretch stretch;
struct stretch {
  stretch *before, *after;
  int lane;
  stretch_state state;
  uint32_t first, granted, end; /* the slices up to `granted` have been ordered */
  int worker;                   /* who has it, or at whose rank its parcel lies */
  uint64_t parcel;
};

typedef struct {
  stretch *own, *fetching;
  hk_step step;
  double start;
  double work, seconds; /* of its latest chunks */
  double last_work;
  int kept; /* parcels that wait */
} hand;

typedef struct {
  hk_line line;
  stretch *first;
  uint32_t done;
  int busy;
  bool called_off;
} lane;

typedef struct {
  const hk_split *job;
  hk_crew *crew;
  int workers, idle, lines, free_lines, next_thief;
  hand *hands;
  lane *lanes;
  uint64_t parcels;
  double free_weight; /* of the lines that no worker has yet */
} splitter;

/* Weight a second; 0 if unknown. */
static double rate_of(const hand *own) {
  return own->seconds > 0 ? own->work / own->seconds : 0;
}

static hk_status order(splitter *self, int worker, stretch *own, hk_step step,
                       const stretch *fetched) {
  hand *to = &self->hands[worker];
  lane *its = &self->lanes[own->lane];
  if (step.closes || step.kind == HK_JOIN_STEP)
    own->parcel = step.output = ++self->parcels;
  const hk_fetch fetch = {fetched ? fetched->parcel : 0, fetched ? fetched->worker : worker};
  const bool is_new = step.opens || step.kind == HK_JOIN_STEP;
  HK_TRY(hk_crew_step(self->crew, worker, is_new ? its->line.description : (hk_bytes){0}, &step,
                      fetch));
  own->worker = worker;
  to->own = own;
  to->step = step;
  to->start = hk_now();
  its->busy++;
  self->idle--;
  return HK_OK;
}

static bool waits(const stretch *neighbour) {
  return neighbour && neighbour->state == WAITING;
}

/* A fast worker leaves many segments behind, so their neighbours take them off its hands. */
static stretch *burden_beside(const splitter *self, int worker, const stretch *own) {
  stretch *const sides[] = {own->before, own->after};
  for (size_t i = 0; i < HK_COUNT(sides); i++)
    if (waits(sides[i]) && self->hands[sides[i]->worker].kept > self->hands[worker].kept + 1)
      return sides[i];
  return NULL;
}

/* Chunks grow from one slice, and shrink towards the stretch's end, which others may yet take. */
static hk_status order_chunk(splitter *self, int worker, stretch *own) {
  hand *to = &self->hands[worker];
  const double weight = self->lanes[own->lane].line.weight, rate = rate_of(to);
  const uint32_t left = own->end - own->granted;
  const double work =
      fmin(fmax(fmin(rate * LONGEST_CHUNK, left * weight / 2), rate * SHORTEST_CHUNK),
           GROWTH * to->last_work);
  const uint32_t count = (uint32_t)fmin(fmax(work / weight, 1), left);
  const hk_step step = {HK_LABEL_STEP, .opens = own->granted == own->first, .closes = count == left,
                        .slices = {own->granted, count}};
  stretch *burden = to->fetching = burden_beside(self, worker, own);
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
static hk_status order_join(splitter *self, int worker, stretch *own, stretch *other) {
  stretch *left = other == own->before ? other : own, *right = left->after;
  const stretch fetched = *other;
  const hk_step step = {HK_JOIN_STEP, .slices = {left->first, right->end - left->first},
                        .inputs = {left->parcel, right->parcel}};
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

static hk_status cut(stretch *own, uint32_t at) {
  stretch *rest = malloc(sizeof *rest);
  if (!rest)
    return hk_out_of_memory();
  *rest = (stretch){own, own->after, own->lane, FREE, at, at, own->end, 0, 0};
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
static hk_status divide(splitter *self, stretch *rest, int count) {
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
      HK_TRY(cut(rest, rest->first + (uint32_t)fmin(fmax(fair, 1), left - (uint32_t)count + 1)));
    total -= rate;
    HK_TRY(order_chunk(self, worker, rest));
  }
  return HK_OK;
}

static hk_status begin_free_lines(splitter *self) {
  for (lane *own = self->lanes;
       self->free_lines > 0 && self->idle > 0 && own < self->lanes + self->job->lanes; own++) {
    if (!own->first || own->first->state != FREE)
      continue;
    const double weight = own->line.length * own->line.weight;
    const double fair = floor(self->idle * weight / fmax(self->free_weight, weight));
    const uint32_t most = own->line.length / own->line.shortest;
    self->free_weight = --self->free_lines ? self->free_weight - weight : 0;
    HK_TRY(divide(self, own->first, (int)fmax(fmin(fair, most), 1)));
  }
  return HK_OK;
}

/* The seconds that it saves if the thief takes `*count` slices, after which both end together. */
static double gain_of_theft(const splitter *self, const hand *thief, const hand *victim, double now,
                            uint32_t *count) {
  const stretch *own = victim->own;
  const hk_line *line = &self->lanes[own->lane].line;
  const double age = now - victim->start, ordered = (double)victim->step.slices.count;
  if (own->state != OPEN || own->granted == own->end || self->lanes[own->lane].called_off ||
      rate_of(victim) + rate_of(thief) == 0)
    return 0;
  /* Seconds a slice. A chunk that is overdue shows that its worker has become slower. */
  const double slow = fmax(age / ordered, rate_of(victim) > 0 ? line->weight / rate_of(victim) : 0);
  const double fast = rate_of(thief) > 0 ? line->weight / rate_of(thief) : slow;
  const double left = own->end - own->granted, alone = (left + ordered) * slow - age;
  *count = (uint32_t)fmax(0, fmin(left, (alone - line->seam * fast) / (slow + fast)));
  return *count * slow - line->seam * fast;
}

/* One that keeps its fill of parcels may only add to one of them. */
static bool may_steal(const splitter *self, int thief, const stretch *wanted) {
  return wanted && (self->hands[thief].kept < MOST_KEPT ||
                    (waits(wanted->after) && wanted->after->worker == thief));
}

static hk_status steal(splitter *self, int thief, double now) {
  stretch *richest = NULL;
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
  HK_TRY(cut(richest, richest->end - taken));
  return order_chunk(self, thief, richest->after);
}

static hk_status begin_line(splitter *self, int number) {
  lane *own = &self->lanes[number];
  *own = (lane){0};
  HK_TRY(self->job->next(self->job->context, number, &own->line));
  if (own->line.length == 0)
    return HK_OK;
  if (!(own->first = malloc(sizeof *own->first)))
    return hk_out_of_memory();
  *own->first = (stretch){.lane = number, .state = FREE, .end = own->line.length};
  self->free_weight += own->line.length * own->line.weight;
  self->free_lines++;
  self->lines++;
  return HK_OK;
}

static void free_stretches(lane *own) {
  for (stretch *next; own->first; own->first = next) {
    next = own->first->after;
    free(own->first);
  }
}

static hk_status end_line(splitter *self, int number) {
  lane *own = &self->lanes[number];
  for (const stretch *each = own->first; each; each = each->after)
    if (each->state == WAITING) {
      self->hands[each->worker].kept--;
      HK_TRY(hk_crew_drop(self->crew, (hk_fetch){each->parcel, each->worker}));
    }
  free_stretches(own);
  self->lines--;
  return begin_line(self, number);
}

static hk_status call_off(splitter *self, lane *own) {
  own->called_off = true;
  for (const stretch *each = own->first; each; each = each->after)
    if (self->hands[each->worker].own == each)
      HK_TRY(hk_crew_cancel(self->crew, each->worker));
  return HK_OK;
}

static hk_status go_on(splitter *self, int worker, stretch *own) {
  hand *from = &self->hands[worker];
  const lane *its = &self->lanes[own->lane];
  if (from->step.output) {
    own->state = WAITING;
    from->kept++;
  }
  if (its->called_off)
    return its->busy == 0 ? end_line(self, own->lane) : HK_OK;
  if (own->state == OPEN)
    return order_chunk(self, worker, own);
  if (!own->before && !own->after)
    return end_line(self, own->lane);
  if (waits(own->before) || waits(own->after))
    return order_join(self, worker, own, waits(own->before) ? own->before : own->after);
  return HK_OK;
}

static hk_status take_report(splitter *self, int worker, const hk_buffer *report) {
  const hk_header *header = hk_message_header(report);
  hand *from = &self->hands[worker];
  stretch *own = from->own;
  bool settled = false;
  HK_TRY(hk_crew_check_report(self->crew, report));
  if (!own)
    return hk_fail(HK_FAILED, "worker %d reports on a step that it was not given", worker);
  lane *its = &self->lanes[own->lane];
  if (header->status == HK_STOPPED && !its->called_off) /* its input has seen a signal first */
    return hk_crew_stopped(self->crew);
  if (from->fetching)
    from->fetching->state = WAITING;
  from->own = from->fetching = NULL;
  its->busy--;
  self->idle++;
  if (!its->called_off)
    HK_TRY(self->job->accept(self->job->context, own->lane, worker, &from->step,
                             hk_message_body(report), &settled));
  if (settled)
    HK_TRY(call_off(self, its));
  if (!its->called_off && from->step.kind == HK_LABEL_STEP) {
    its->done += (uint32_t)from->step.slices.count;
    /* The ends of a segment cost more than their slices. */
    if (!from->step.closes || from->seconds == 0) {
      from->last_work = (double)from->step.slices.count * its->line.weight;
      from->work = from->work / 2 + from->last_work;
      from->seconds = from->seconds / 2 + fmax(header->seconds, 1e-7);
    }
  }
  HK_TRY(go_on(self, worker, own));
  HK_TRY(begin_free_lines(self));
  return from->own ? HK_OK : steal(self, worker, hk_now());
}

static void tell_progress(const splitter *self) {
  const hk_split *job = self->job;
  const lane *shown = NULL;
  double left = job->weight_to_come ? job->weight_to_come(job->context) : 0, rate = 0;
  for (const lane *own = self->lanes; own < self->lanes + job->lanes; own++) {
    left += (own->line.length - own->done) * own->line.weight;
    shown = shown || !own->first ? shown : own;
  }
  for (int worker = 0; worker < self->workers; worker++)
    rate += rate_of(&self->hands[worker]);
  if (shown)
    hk_tell(HK_PROGRESS, rate > 0 ? left / rate : 0, "%s: %" PRIu32 "/%" PRIu32 " slices",
            shown->line.name.text, shown->done, shown->line.length);
}

static hk_status tick(splitter *self, double now) {
  const hk_split *job = self->job;
  const bool stopping = hk_crew_signalled(self->crew) || now >= job->deadline;
  if (job->tick)
    HK_TRY(job->tick(job->context, INFINITY, stopping));
  if (stopping)
    return hk_crew_stopped(self->crew);
  for (int tried = 0; tried < HK_MIN(self->idle, THIEVES_A_TICK); tried++) {
    do
      self->next_thief = (self->next_thief + 1) % self->workers;
    while (self->hands[self->next_thief].own);
    HK_TRY(steal(self, self->next_thief, now));
  }
  tell_progress(self);
  return HK_OK;
}

static hk_status run(splitter *self, hk_buffer *report) {
  for (int number = 0; number < self->job->lanes; number++)
    HK_TRY(begin_line(self, number));
  HK_TRY(begin_free_lines(self));
  for (double next_tick = 0; self->lines > 0;) {
    const double now = hk_now();
    if (now >= next_tick) {
      HK_TRY(tick(self, now));
      next_tick = now + TICK_SECONDS;
    }
    const int worker = hk_crew_collect(self->crew, report);
    if (worker >= 0)
      HK_TRY(take_report(self, worker, report));
  }
  return HK_OK;
}

hk_status hk_split_run(hk_crew *crew, const hk_split *split) {
  const int workers = hk_crew_size(crew);
  hand *hands = calloc((size_t)workers, sizeof *hands);
  lane *lanes = calloc((size_t)split->lanes, sizeof *lanes);
  splitter self = {split, crew, workers, workers, .hands = hands, .lanes = lanes};
  hk_buffer report = {0};
  const hk_status status = hands && lanes ? run(&self, &report) : hk_out_of_memory();
  hk_end_progress();
  hk_buffer_release(&report, NULL);
  for (int number = 0; lanes && number < split->lanes; number++)
    free_stretches(&lanes[number]);
  free(hands);
  free(lanes);
  return status;
}
