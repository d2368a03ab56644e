/* The search by transfer matrix. It finds p(n) for ever wider cylinders, on the threads of rank 0,
 * until the next one would pass the time or the memory. The cost grows by a nearly constant factor
 * from one width to the next, so it can be foreseen. */
#include "analysis/transfer_fit.h"
#include "base/log.h"
#include "jobs/threshold/round.h"
#include "lattice/planar/cylinder.h"
#include "transfer/root.h"

#define POLL_SECONDS 0.05
/* Saved widths are computed again, to learn their cost, until one takes this long. */
#define TIMED_SECONDS 0.02
/* A width is tried unless it is foreseen to need this many times what is left. */
#define BENEFIT_OF_DOUBT 1.2
/* In two dimensions, the error of growth is about this over the root of its core-seconds. */
#define GROWTH_ERROR 4e-4
/* A solved lattice is widened until its frontier has so many sites. */
enum { SOLVED_FRONTIER = 6 };

typedef enum { GOES_ON, IS_DONE, LACKS_TIME, LACKS_MEMORY, IS_TOO_WIDE } outcome;

typedef struct {
  hk_stop stop; /* it comes first, so that `poll` finds the rest */
  hk_checkpointed_run *run;
  const hk_round *this_round;
  hk_cylinder cylinder;
  hk_transfer_estimate estimate;
  uint32_t width; /* under way */
  double start, deadline, next_poll;
  hk_status tended;               /* the status of the checkpoints on the way */
  double seconds, memory, states; /* of the last width, as measured or foreseen */
  double factor;                  /* by which those grow with the next width */
  outcome outcome;
} search;

static void poll(hk_stop *stop) {
  search *self = (search *)stop;
  const double now = hk_now();
  if (now < self->next_poll)
    return;
  self->next_poll = now + POLL_SECONDS;
  hk_log(HK_PROGRESS, isfinite(self->this_round->run_ends) ? self->this_round->run_ends - now : 0,
         "%sa cylinder of width %u", self->this_round->lattice.text, (unsigned)self->width);
  self->tended = hk_tend_run(self->run);
  if (now >= self->deadline || self->tended != HK_OK || hk_pool_signalled(self->run->pool))
    atomic_store(&stop->requested, 1);
}

static hk_results own_roots(const search *self) {
  return hk_results_of(self->run->results, HK_TRANSFER_ROOTS, &self->run->request->type);
}

static void update_estimate(search *self) {
  const hk_results own = own_roots(self);
  if (own.count > 0)
    hk_estimate_transfer(own.series, &self->estimate);
}

static double error_of(const search *self) {
  return self->estimate.count < HK_FEWEST_WIDTHS ? INFINITY : self->estimate.found.error;
}

static hk_status keep_root(search *self, double p) {
  const hk_results own = own_roots(self);
  double widths[HK_MOST_WIDTHS];
  hk_root_cells cells[HK_MOST_WIDTHS];
  self->estimate.p[self->width - 1] = p;
  for (uint32_t i = 0; i < self->width; i++) {
    widths[i] = i + 1;
    cells[i] = (hk_root_cells){{self->cylinder.round[0], self->cylinder.round[1]},
                               llround(self->estimate.p[i] * HK_ROOT_UNITS)};
  }
  if (own.count > 0)
    hk_results_remove(self->run->results, own.series);
  self->run->unsaved = true;
  HK_TRY(hk_results_add(self->run->results,
                        &(hk_series){HK_TRANSFER_ROOTS, self->run->request->type,
                                     .grid = {widths, self->width}, .sums = (hk_i128 *)cells}));
  update_estimate(self);
  return HK_OK;
}

/* Unless it was told how much it may take, it leaves the machine half. */
static uint64_t memory_allowed(const search *self) {
  return hk_pool_most_memory(self->run->pool) / (self->run->request->settings.memory ? 1 : 2);
}

static hk_status compute_width(search *self) {
  const hk_root_request request = {{&self->cylinder.graph, self->width},
                                   self->run->request->type.model,
                                   self->width > 1 ? self->estimate.p[self->width - 2] : 0.5,
                                   hk_pool_own_workers(self->run->pool),
                                   memory_allowed(self),
                                   &self->stop};
  const double start = hk_now();
  hk_root root;
  const hk_status status = hk_find_root(&request, &root);
  HK_TRY(self->tended);
  if (status == HK_STOPPED && hk_pool_signalled(self->run->pool))
    return hk_pool_stopped(self->run->pool);
  self->outcome = status == HK_STOPPED                  ? LACKS_TIME
                  : status == HK_NO_MEMORY              ? LACKS_MEMORY
                  : status == HK_OK && root.is_too_wide ? IS_TOO_WIDE
                                                        : GOES_ON;
  if (self->outcome != GOES_ON || status != HK_OK)
    return self->outcome != GOES_ON ? HK_OK : status;
  self->factor = self->width > 1 ? (double)root.states / self->states : 1;
  self->states = (double)root.states;
  self->memory = (double)root.memory;
  self->seconds = hk_now() - start;
  return self->width > self->estimate.count ? keep_root(self, root.p) : HK_OK;
}

/* Returns the error that growth would reach in all of the time, or the one asked for. */
static double rival_error(const search *self) {
  const double seconds = fmin(self->this_round->deadline - self->start, HK_HOPELESS_SECONDS);
  return fmax(GROWTH_ERROR / sqrt(fmax(seconds, 1e-3) * hk_pool_size(self->run->pool)),
              self->run->request->error);
}

/* Under --by auto, the widths get half of growth's time until they have overtaken growth. */
static double deadline_of(const search *self) {
  if (self->run->request->by != HK_BY_AUTO)
    return self->width <= HK_FEWEST_WIDTHS ? self->this_round->first_deadline
                                           : self->this_round->deadline;
  const double rival = rival_error(self);
  const double seconds = pow(GROWTH_ERROR / rival, 2) / hk_pool_size(self->run->pool);
  return error_of(self) <= rival ? self->this_round->deadline
                                 : fmin(self->start + seconds / 2, self->this_round->deadline);
}

static outcome foresee(const search *self) {
  const uint32_t frontier = self->cylinder.frontier;
  /* Under --by auto, widths are of no use unless there will be enough of them. */
  const uint32_t goal = self->run->request->by == HK_BY_AUTO
                            ? HK_MAX(self->width, (uint32_t)HK_FEWEST_WIDTHS)
                            : self->width;
  const double factor = pow(self->factor, goal + 1 - self->width);
  if (error_of(self) <= fmax(self->run->request->error, self->run->request->sufficient_error) ||
      (self->estimate.is_solved && self->estimate.count * frontier >= SOLVED_FRONTIER))
    return IS_DONE;
  if (goal * frontier > HK_MOST_SLOTS)
    return IS_TOO_WIDE;
  if (self->memory * factor > BENEFIT_OF_DOUBT * (double)memory_allowed(self))
    return LACKS_MEMORY;
  return self->seconds * factor > BENEFIT_OF_DOUBT * (self->deadline - hk_now()) ? LACKS_TIME
                                                                                 : GOES_ON;
}

static hk_status widen(search *self) {
  for (self->width = 1;; self->width++) {
    self->deadline = deadline_of(self);
    if (self->width <= self->estimate.count && self->seconds > TIMED_SECONDS) {
      self->seconds *= self->factor;
      self->memory *= self->factor;
      self->states *= self->factor;
      continue;
    }
    self->outcome = foresee(self);
    if (self->outcome == GOES_ON)
      HK_TRY(compute_width(self));
    if (self->outcome != GOES_ON)
      return HK_OK;
  }
}

/* Says why the widths end where they do. That is a warning if the user lacks what they asked for.
 */
static hk_status explain_end(const search *self) {
  const hk_request *request = self->run->request;
  const unsigned next = (unsigned)self->estimate.count + 1;
  const double factor = pow(self->factor, next + 1 - self->width);
  char reason[160];
  if (self->outcome == IS_DONE)
    return HK_OK;
  if (self->outcome == LACKS_TIME && self->deadline >= request->start + request->max_time)
    return hk_fail(HK_STOPPED, "stopped, as width %u would pass the time limit", next);
  if (self->outcome == IS_TOO_WIDE)
    snprintf(reason, sizeof reason, "has a frontier of more than %d sites, which is the limit",
             HK_MOST_SLOTS);
  else if (self->outcome == LACKS_MEMORY)
    snprintf(reason, sizeof reason, "needs about %s; raise --memory to go on",
             hk_format_bytes(fmax(self->memory * factor, 1.1 * (double)memory_allowed(self))).text);
  else
    snprintf(reason, sizeof reason, "needs %s or more; raise --time to go on",
             hk_format_seconds(fmax(self->seconds * factor, request->time)).text);
  if (request->error > 0)
    hk_warn("%sthe error is not down to %g, and width %u %s", self->this_round->lattice.text,
            request->error, next, reason);
  else if (isinf(error_of(self)))
    hk_warn("%swidth %u %s", self->this_round->lattice.text, next, reason);
  else if (self->run->job.lattices->count == 1 && request->sufficient_error == 0)
    hk_note("width %u %s", next, reason);
  return HK_OK;
}

static hk_status run_search(search *self, bool *is_settled) {
  update_estimate(self);
  HK_TRY(hk_cylinder_of(&self->run->request->type,
                        self->estimate.count > 0 ? self->estimate.direction : NULL,
                        &self->cylinder));
  if (self->cylinder.obstacle)
    return HK_OK;
  HK_TRY(widen(self));
  *is_settled = self->run->request->by != HK_BY_AUTO || error_of(self) <= rival_error(self);
  return *is_settled ? explain_end(self) : HK_OK;
}

hk_status hk_search_by_transfer(hk_checkpointed_run *run, const hk_round *this_round,
                                bool *is_settled) {
  search self = {.stop.poll = poll,
                 .run = run,
                 .this_round = this_round,
                 .start = run->lattice_start,
                 .next_poll = hk_now() + POLL_SECONDS,
                 .factor = 1};
  *is_settled = false;
  const hk_status status = run_search(&self, is_settled);
  hk_graph_free(&self.cylinder.graph);
  return status;
}

hk_status hk_transfer_obstacle(const hk_lattice_type *type, const char **obstacle) {
  hk_cylinder cylinder = {0};
  const hk_status status = hk_cylinder_of(type, NULL, &cylinder);
  hk_graph_free(&cylinder.graph);
  *obstacle = cylinder.obstacle;
  return status;
}
