/* The command threshold. For each lattice it makes one round for a given time, or several until an
 * error is reached. */
#include "analysis/estimates.h"
#include "base/log.h"
#include "jobs/jobs.h"
#include "jobs/threshold/round.h"
#include "runs/computations.h"

#define DEFAULT_SECONDS 60.0
/* The values of the field are 2.3e-10 apart. */
#define LEAST_SAMPLED_ERROR 1e-10
#define FIRST_ROUND 1.0
/* A round lasts between these multiples of the time spent on the results so far. */
#define SHORTEST_ROUND 0.1
#define LONGEST_ROUND 10.0
/* However short the time, the first few samples get this long. */
#define FIRST_SECONDS 2.0
/* Samples under way at the end get a second, or this share of the time; but past max_time, only
 * half a second. */
#define GRACE_SHARE 0.25
/* A search that lacks the memory for larger sizes gives up if so many times the work has not
 * brought the error below this share. Statistics alone would bring it to 0.35. */
#define STALLED_WORK 8.0
#define STALLED_ERROR 0.7

/* Once the method is chosen, auto means a transfer matrix where that is better, and else growth. */
static bool grows(const hk_request *request) {
  return request->by == HK_BY_GROWTH || request->by == HK_BY_AUTO;
}

static bool counts_crossings(const hk_request *request) {
  return request->by == HK_BY_SPANNING || request->by == HK_BY_WRAPPING;
}

static hk_status search(hk_checkpointed_run *run, hk_round *this_round) {
  const hk_status status =
      (grows(run->request) ? hk_search_by_growth : hk_search_by_spanning)(run, this_round);
  return status == HK_STOPPED && !hk_pool_signalled(run->pool) ? HK_OK : status;
}

/* Finds the error that some results give for the lattice under way, or infinity. */
static hk_status error_from(const hk_checkpointed_run *run, const hk_results *results,
                            double *error) {
  hk_lattice_estimate estimate;
  HK_TRY(hk_estimate_lattice(results, &run->request->type, &estimate));
  const hk_threshold *found = hk_threshold_to_quote(&estimate);
  *error = found->missing ? INFINITY : found->error;
  return HK_OK;
}

/* Finds the error from the samples alone, which is the one that more time lowers. */
static hk_status current_error(const hk_checkpointed_run *run, double *error) {
  const hk_results own = hk_own_results(run);
  return error_from(run, &own, error);
}

/* The error after the latest round that made progress, and the time spent until then. */
typedef struct {
  double error, spent;
} milestone;

static bool has_stalled(milestone *last, const hk_round *this_round, double error, double spent) {
  if (!this_round->short_of_memory || last->spent == 0 || error < STALLED_ERROR * last->error)
    *last = (milestone){error, spent};
  return spent >= STALLED_WORK * last->spent;
}

/* The error falls as the square root of the time, or a little more slowly. */
static hk_status search_for_error(hk_checkpointed_run *run, hk_round *this_round, double *error) {
  const double wanted = run->request->error, start = hk_now(), deadline = this_round->deadline;
  milestone last = {0};
  HK_TRY(current_error(run, error));
  for (double now = start; *error > wanted && (now < deadline || now == start); now = hk_now()) {
    const double spent = fmax(this_round->time_spent, now - start),
                 needed = spent * (1.05 * pow(*error / wanted, 2) - 1);
    const bool foreseen = this_round->time_spent > 0 && isfinite(needed);
    const bool hopeless = foreseen && this_round->short_of_memory && needed > HK_HOPELESS_SECONDS;
    if (now > start && (has_stalled(&last, this_round, *error, spent) || hopeless) &&
        run->request->time == 0)
      break;
    const double seconds =
        foreseen ? fmin(fmax(needed, SHORTEST_ROUND * spent), LONGEST_ROUND * spent) : spent;
    this_round->deadline = fmin(now + fmax(seconds, FIRST_ROUND), deadline);
    this_round->run_ends = foreseen ? fmin(fmax(now + needed, this_round->deadline), deadline) : 0;
    this_round->run_ends = run->job.lattices->count > 1 ? 0 : this_round->run_ends;
    HK_TRY(search(run, this_round));
    HK_TRY(current_error(run, error));
    if (this_round->deadline == deadline)
      return HK_OK;
  }
  return HK_OK;
}

static hk_round whole_search(const hk_checkpointed_run *run, double time) {
  const hk_dispatch limit = hk_until_max_time(run->request);
  const size_t count = run->job.lattices->count;
  const double start = run->lattice_start, deadline = fmin(start + time, limit.deadline);
  const double grace = fmax(GRACE_SHARE * (deadline - start), 1);
  hk_round whole = {.deadline = deadline,
                    .first_deadline = fmin(fmax(deadline, start + FIRST_SECONDS), limit.deadline),
                    .grace_ends = fmin(deadline + grace, limit.deadline + limit.grace),
                    .run_ends =
                        fmin(start + time * (double)(count - run->lattice), limit.deadline)};
  if (count > 1)
    snprintf(whole.lattice.text, sizeof whole.lattice.text,
             "%.30s, lattice %u of %u: ", hk_lattice_name(&run->request->type),
             (unsigned)run->lattice + 1, (unsigned)count);
  return whole;
}

static hk_status search_lattice(hk_checkpointed_run *run) {
  const hk_request *request = run->request;
  const double time = request->time > 0    ? request->time
                      : request->error > 0 ? INFINITY
                                           : DEFAULT_SECONDS;
  hk_round this_round = whole_search(run, time);
  const double deadline = this_round.deadline;
  double error = INFINITY;
  bool is_settled = false;
  if (request->by == HK_BY_TRANSFER || request->by == HK_BY_AUTO)
    HK_TRY(hk_search_by_transfer(run, &this_round, &is_settled));
  if (is_settled)
    return HK_OK;
  HK_TRY(request->error > 0 ? search_for_error(run, &this_round, &error)
                            : search(run, &this_round));
  if (error <= request->error)
    return HK_OK;
  if (request->error > 0 && this_round.deadline < deadline && hk_now() < deadline) {
    hk_warn(
        "%sthe error falls too slowly, because the memory allows no larger %s; raise --memory to "
        "bring it down to %g",
        this_round.lattice.text, grows(request) ? "mass" : "size", request->error);
    return HK_OK;
  }
  if (this_round.short_of_time)
    HK_TRY(current_error(run, &error));
  if (this_round.short_of_time && isinf(error))
    hk_warn("%sthe time was too short for an estimate on this lattice; give it more",
            this_round.lattice.text);
  const bool past_limit = hk_now() >= request->start + request->max_time;
  if (request->start + request->max_time < run->lattice_start + time ||
      (this_round.short_of_time && past_limit))
    return hk_fail(HK_STOPPED, "stopped at the time limit");
  if (request->error > 0)
    hk_warn("%sthe time ran out before the error was down to %g", this_round.lattice.text,
            request->error);
  return HK_OK;
}

static bool is_left_out(const hk_chosen_lattice *lattice) {
  return lattice->obstacle || lattice->unsuited;
}

static bool has_results(const hk_checkpointed_run *run, const hk_lattice_type *type) {
  return hk_results_of(run->results, run->job.computation->kind, type).count > 0 ||
         hk_results_of(run->results, HK_TRANSFER_ROOTS, type).count > 0;
}

/* An earlier call has finished a lattice that has an estimate, unless it stopped there: the next
 * lattice then has no results. */
static hk_status was_finished(const hk_checkpointed_run *run, bool *finished) {
  const hk_chosen_lattice *next = run->job.lattices->list + run->lattice + 1,
                          *end = run->job.lattices->list + run->job.lattices->count;
  double error;
  while (next < end && is_left_out(next))
    next++;
  HK_TRY(error_from(run, run->results, &error));
  *finished = run->request->error > 0
                  ? error <= run->request->error
                  : isfinite(error) && (next == end || has_results(run, &next->type));
  return HK_OK;
}

static hk_status extend(hk_checkpointed_run *run) {
  const hk_chosen_lattice *lattice = &run->job.lattices->list[run->lattice];
  hk_buffer *asked = &run->results->asked;
  bool finished = is_left_out(lattice);
  if (run->job.lattices->count == 1)
    return search_lattice(run);
  if (!finished)
    HK_TRY(was_finished(run, &finished));
  if (!finished &&
      (hk_pool_signalled(run->pool) || hk_now() >= hk_until_max_time(run->request).deadline))
    return hk_pool_stopped(run->pool);
  asked->size = run->lattice * sizeof *lattice;
  HK_TRY(hk_buffer_append(asked, lattice, sizeof *lattice));
  return finished ? HK_OK : search_lattice(run);
}

static hk_status resources_for(const hk_request *request, hk_resources *resources) {
  uint32_t side;
  /* A transfer matrix has no use for workers, and takes only the number of the smallest ones. */
  if (!counts_crossings(request))
    return hk_growth_resources(request, grows(request) ? HK_SMALLEST_LOG2_MASS : 0, resources);
  HK_TRY(hk_least_size(&request->type, &side));
  return hk_counting_resources(request, side, HK_FULL_CUTOFF, resources);
}

/* Growth and the transfer matrix are the most precise methods, but have no boundary. */
static hk_status choose_method(hk_request *request) {
  hk_lattice_type *type = &request->type;
  const bool is_auto =
      request->by == HK_BY_AUTO ||
      (request->by == HK_BY_DEFAULT &&
       (hk_request_has_nets(request) || request->wide_neighbours || type->dim > HK_MAX_DIM));
  if (request->by >= HK_BY_AUTO)
    request->by = is_auto && type->boundary == HK_OPEN ? HK_BY_AUTO : HK_BY_SPANNING;
  if (request->by == HK_BY_TRANSFER && type->boundary != HK_OPEN)
    return hk_fail(HK_BAD_INPUT, "a transfer matrix chooses its own cylinder; drop --boundary");
  if (request->by == HK_BY_WRAPPING && request->boundary_given && type->boundary != HK_TORUS)
    return hk_fail(HK_BAD_INPUT,
                   "clusters wrap on the torus; drop --boundary %s, or use --by spanning",
                   hk_boundary_names[type->boundary]);
  if (request->error > 0 && request->error < LEAST_SAMPLED_ERROR && request->by != HK_BY_TRANSFER)
    return hk_fail(HK_BAD_INPUT, "--error: samples cannot give less than 1e-10; on a planar "
                                 "lattice, use --by transfer");
  if (request->by == HK_BY_WRAPPING)
    type->boundary = HK_TORUS;
  return HK_OK;
}

static hk_status refuse(const hk_chosen_lattice *lattice) {
  HK_TRY(hk_require_threshold(lattice));
  return hk_fail(HK_BAD_INPUT, "%s has no transfer matrix: %s; use --by growth",
                 hk_growth_name(&lattice->type).text, lattice->unsuited);
}

static hk_status prepare(hk_request *request, hk_lattices *lattices, hk_resources *resources) {
  HK_TRY(choose_method(request));
  const uint32_t use = counts_crossings(request) ? HK_FOR_BOXES : 0;
  HK_TRY(hk_request_lattices(request, use | HK_TAKES_LIST | HK_TAKES_ARCHIVE, lattices));
  HK_SCOPED hk_buffer usable = {0};
  for (hk_chosen_lattice *own = lattices->list; own < lattices->list + lattices->count; own++) {
    if (!own->obstacle)
      HK_TRY(hk_require_threshold(own));
    if (!own->obstacle && request->by == HK_BY_TRANSFER)
      HK_TRY(hk_transfer_obstacle(&own->type, &own->unsuited));
    if (!is_left_out(own))
      HK_TRY(hk_buffer_append(&usable, own, sizeof *own));
  }
  if (usable.size == 0)
    return refuse(lattices->list);
  HK_TRY(hk_heaviest_resources(
      request, &(hk_lattices){usable.data, .count = usable.size / sizeof *lattices->list},
      resources_for, resources));
  if (request->by == HK_BY_TRANSFER && request->settings.backend == HK_BACKEND_CUDA)
    hk_warn("a transfer matrix runs on the CPU, whatever --backend says");
  if (request->by == HK_BY_TRANSFER)
    resources->settings.backend = HK_BACKEND_CPU;
  return HK_OK;
}

hk_status hk_search_thresholds(const hk_request *request, uint32_t other_kinds,
                               hk_results *results) {
  static const hk_computation without_workers = {.kind = HK_TRANSFER_ROOTS};
  hk_request filled = *request;
  HK_SCOPED_LATTICES lattices = {0};
  hk_resources resources;
  HK_TRY(hk_lattices_agree(&request->world, prepare(&filled, &lattices, &resources), &lattices));
  const hk_checkpointed_job job = {counts_crossings(&filled) ? &hk_spanning_computation
                                   : grows(&filled)          ? &hk_growth_computation
                                                             : &without_workers,
                                   &lattices, extend,
                                   .other_kinds = other_kinds | (uint32_t)(filled.by == HK_BY_AUTO)
                                                                    << HK_TRANSFER_ROOTS};
  return hk_run_with_checkpoints(&filled, &resources, job, results);
}

hk_status hk_run_threshold(const hk_request *request, hk_results *results) {
  return hk_search_thresholds(request, 0, results);
}
