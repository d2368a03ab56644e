#include "parallel/pool.h"

#include <math.h>
#include <stdlib.h>

#include "base/log.h"
#include "parallel/workers.h"

/* MPI can only be polled, and a rank's main thread shares a core with a worker. It polls fast while
 * an answer is due, and ever slower while none comes. */
#define SHORTEST_WAIT 50e-6
#define LEADER_WAIT 2e-3
#define LONGEST_WAIT 10e-3

typedef struct {
  int rank, local; /* its number within the rank */
  bool on_gpu, busy;
  uint32_t serial;
} member;

struct hk_crew {
  const hk_world *world;
  hk_demand demand;
  hk_workers *workers; /* of this rank; NULL on all ranks if they could not be made */
  int own_workers;
  hk_stop *signal;
  bool signalled_elsewhere;
  member *members;
  int *first_of_rank;
  int size, busy;
  uint64_t worker_memory, most_memory;
  int most_workers; /* of the ranks that have a CPU thread */
  double wait;
  hk_share wasteful; /* of a node with idle cores, if there is one */
  char description[HK_MESSAGE_SIZE];
};

int hk_crew_size(const hk_crew *crew) {
  return crew->size;
}

bool hk_crew_on_gpu(const hk_crew *crew, int worker) {
  return crew->members[worker].on_gpu;
}

bool hk_crew_busy(const hk_crew *crew, int worker) {
  return crew->members[worker].busy;
}

uint64_t hk_crew_worker_memory(const hk_crew *crew) {
  return crew->worker_memory;
}

uint64_t hk_crew_most_memory(const hk_crew *crew) {
  return crew->most_memory;
}

const hk_demand *hk_crew_demand(const hk_crew *crew) {
  return &crew->demand;
}

int hk_crew_ranks(const hk_crew *crew) {
  return crew->world->size;
}

void hk_crew_introduce(const hk_crew *crew) {
  hk_note("%s", crew->description);
  if (crew->wasteful.cores_bound > 0)
    hk_note("the launcher bound the job to %d of a node's %d cores; to use them all, give it %s",
            crew->wasteful.cores_bound, crew->wasteful.cores_reachable,
            crew->world->unbinding_flag);
}

bool hk_crew_signalled(const hk_crew *crew) {
  return crew->signalled_elsewhere || hk_stop_requested(crew->signal);
}

hk_status hk_crew_stopped(const hk_crew *crew) {
  return hk_fail(HK_STOPPED, "stopped %s",
                 hk_crew_signalled(crew) ? "by a signal" : "at the time limit");
}

bool hk_crew_progress(const hk_crew *crew, hk_text *state, double *seconds_left) {
  return hk_workers_progress(crew->workers, state, seconds_left);
}

/* Any order but that to quit. Takes over the buffer's memory. */
static void obey(hk_crew *crew, hk_buffer *order) {
  const hk_header header = *hk_message_header(order);
  hk_shelf *shelf = hk_workers_shelf(crew->workers);
  if (header.kind == HK_ORDER_DROP) {
    hk_buffer_release(order, NULL);
    *order = hk_shelf_take(shelf, header.parcel);
    hk_buffer_release(order, NULL);
  } else if (header.kind == HK_ORDER_FETCH) {
    hk_shelf_load(shelf, order);
    crew->world->send(header.rank, order);
  } else {
    if (header.kind == HK_ORDER_LADEN)
      hk_shelf_unload(shelf, order);
    hk_workers_post(crew->workers, order);
  }
}

static hk_status post(hk_crew *crew, int to_rank, const hk_header *header, hk_bytes body) {
  hk_buffer message = {0};
  HK_TRY(hk_buffer_reserve(&message, sizeof *header + body.size, NULL));
  (void)hk_buffer_append(&message, header, sizeof *header);
  (void)hk_buffer_append(&message, body.data, body.size);
  if (to_rank == crew->world->rank)
    obey(crew, &message);
  else
    crew->world->send(to_rank, &message);
  return HK_OK;
}

static hk_status give_order(hk_crew *crew, int worker, hk_header order, hk_bytes task,
                            int by_way_of) {
  member *to = &crew->members[worker];
  const int rank = crew->members[by_way_of].rank;
  order.kind = rank == to->rank ? HK_ORDER : HK_ORDER_FETCH;
  order.rank = to->rank;
  order.worker = to->local;
  order.serial = ++to->serial;
  HK_TRY(post(crew, rank, &order, task));
  to->busy = true;
  crew->busy++;
  crew->wait = SHORTEST_WAIT;
  return HK_OK;
}

hk_status hk_crew_order(hk_crew *crew, int worker, hk_bytes task, hk_range samples) {
  return give_order(crew, worker, (hk_header){.samples = samples}, task, worker);
}

hk_status hk_crew_step(hk_crew *crew, int worker, hk_bytes task, const hk_step *step,
                       hk_fetch fetch) {
  return give_order(crew, worker, (hk_header){.step = *step, .parcel = fetch.parcel}, task,
                    fetch.parcel ? fetch.keeper : worker);
}

hk_status hk_crew_drop(hk_crew *crew, hk_fetch unwanted) {
  const hk_header order = {.kind = HK_ORDER_DROP, .parcel = unwanted.parcel};
  return post(crew, crew->members[unwanted.keeper].rank, &order, (hk_bytes){0});
}

hk_status hk_crew_cancel(hk_crew *crew, int worker) {
  const member *to = &crew->members[worker];
  const hk_header order = {
      .kind = HK_ORDER_CANCEL, .rank = to->rank, .worker = to->local, .serial = to->serial};
  crew->wait = SHORTEST_WAIT;
  return to->busy ? post(crew, to->rank, &order, (hk_bytes){0}) : HK_OK;
}

int hk_crew_collect(hk_crew *crew, hk_buffer *report) {
  const bool several = crew->world->size > 1;
  const double wait = several ? crew->wait : LONGEST_WAIT;
  crew->wait = fmin(2 * crew->wait, LEADER_WAIT);
  if (!hk_workers_collect(crew->workers, 0, report) && !(several && crew->world->receive(report)) &&
      !hk_workers_collect(crew->workers, wait, report))
    return -1;
  const hk_header *header = hk_message_header(report);
  if (header->kind < HK_REPORT) {
    obey(crew, report);
    return -1;
  }
  if (header->kind == HK_REPORT_SIGNAL) {
    crew->signalled_elsewhere = true;
    return -1;
  }
  if (header->note[0] && several)
    hk_note("rank %d: %s", header->rank, header->note);
  else if (header->note[0])
    hk_note("%s", header->note);
  const int worker = crew->first_of_rank[header->rank] + header->worker;
  crew->members[worker].busy = false;
  crew->busy--;
  return worker;
}

hk_status hk_crew_check_report(const hk_crew *crew, const hk_buffer *report) {
  const hk_header *header = hk_message_header(report);
  const hk_bytes reason = hk_message_body(report);
  if (header->status == HK_OK || header->status == HK_STOPPED)
    return HK_OK;
  hk_set_error("%.*s", (int)reason.size, (const char *)reason.data);
  if (crew->world->size > 1)
    hk_set_error("rank %d: %s", header->rank, hk_last_error());
  return header->status;
}

static hk_status enlist(hk_crew *crew, const hk_share *shares, int ranks) {
  size_t workers = 1;
  for (int rank = 0; rank < ranks; rank++)
    workers += (size_t)(shares[rank].gpus + shares[rank].cpus);
  crew->members = calloc(workers, sizeof *crew->members);
  crew->first_of_rank = calloc((size_t)ranks + 1, sizeof *crew->first_of_rank);
  if (!crew->members || !crew->first_of_rank)
    return hk_out_of_memory();
  crew->worker_memory = crew->most_memory = UINT64_MAX;
  for (int rank = 0; rank < ranks; rank++) {
    crew->first_of_rank[rank] = crew->size;
    crew->worker_memory = HK_MIN(crew->worker_memory, shares[rank].worker_memory);
    const int own = shares[rank].gpus + shares[rank].cpus;
    const uint64_t whole = shares[rank].worker_memory * (uint64_t)own;
    crew->most_memory = HK_MIN(crew->most_memory, whole / (uint64_t)HK_MAX(shares[rank].gpus, 1));
    if (shares[rank].cpus > 0)
      crew->most_workers = HK_MAX(crew->most_workers, own);
    if (shares[rank].cores_bound > 0 && crew->world->unbinding_flag)
      crew->wasteful = shares[rank];
    for (int local = 0; local < own; local++)
      crew->members[crew->size++] = (member){rank, local, local < shares[rank].gpus, false, 0};
  }
  hk_shares_describe(shares, ranks, crew->description, sizeof crew->description);
  return HK_OK;
}

void hk_crew_recall(hk_crew *crew) {
  hk_buffer report = {0};
  for (int worker = 0; worker < crew->size; worker++)
    (void)hk_crew_cancel(crew, worker);
  while (crew->busy > 0)
    hk_crew_collect(crew, &report);
  hk_buffer_release(&report, NULL);
}

static void order_all_ranks(hk_crew *crew, hk_header order) {
  for (int rank = 1; rank < crew->world->size; rank++)
    (void)post(crew, rank, &order, (hk_bytes){0});
}

static void disband(hk_crew *crew) {
  hk_workers_free(crew->workers);
  free(crew->members);
  free(crew->first_of_rank);
  crew->workers = NULL;
  crew->members = NULL;
  crew->first_of_rank = NULL;
  crew->size = crew->most_workers = 0;
}

static hk_status try_to_assemble(hk_crew *crew) {
  const hk_demand *demand = &crew->demand;
  hk_share share;
  int devices[HK_MAX_CORES];
  HK_TRY(hk_share_take(crew->world, demand, &share, devices));
  hk_worker_setup setup = {.settings = demand->settings, .memory = share.worker_memory};
  setup.settings.gpu_sharers = (uint32_t)share.gpu_sharers;
  crew->own_workers = share.gpus + share.cpus;
  HK_TRY(crew->world->agree(
      hk_workers_create(demand->work, setup, devices, crew->own_workers, &crew->workers)));
  hk_buffer shares = {0};
  hk_status status = crew->world->gather(&share, sizeof share, &shares);
  if (status == HK_OK && crew->world->rank == 0)
    status = enlist(crew, shares.data, crew->world->size);
  hk_buffer_release(&shares, NULL);
  return crew->world->agree(status);
}

static hk_status assemble(hk_crew *crew) {
  const hk_status status = try_to_assemble(crew);
  if (status != HK_OK)
    disband(crew);
  return status;
}

static hk_status regroup(hk_crew *crew, int most_workers) {
  disband(crew);
  hk_return_memory();
  crew->demand.threads = HK_MIN(crew->own_workers, most_workers);
  return assemble(crew);
}

bool hk_crew_retries(hk_crew *crew, hk_status status) {
  const int fewer = crew->most_workers / 2;
  if (status != HK_NO_MEMORY || fewer == 0)
    return false;
  hk_crew_recall(crew);
  order_all_ranks(crew, (hk_header){.kind = HK_ORDER_REGROUP, .worker = fewer});
  if (regroup(crew, fewer) != HK_OK)
    return false;
  hk_note("going on with fewer threads, so that each has more memory: %s", crew->description);
  return true;
}

/* The life of every rank but 0. */
static hk_status serve(hk_crew *crew) {
  hk_buffer message = {0};
  bool told_of_signal = false;
  double wait = SHORTEST_WAIT, longest = LONGEST_WAIT;
  for (;;) {
    if (!told_of_signal && hk_crew_signalled(crew))
      told_of_signal =
          post(crew, 0, &(hk_header){.kind = HK_REPORT_SIGNAL}, (hk_bytes){0}) == HK_OK;
    if (crew->world->receive(&message)) {
      if (hk_message_header(&message)->kind == HK_ORDER_QUIT)
        break;
      if (hk_message_header(&message)->kind == HK_ORDER_REGROUP) {
        hk_message_header(&message)->status = regroup(crew, hk_message_header(&message)->worker);
        if (!crew->workers)
          break;
        continue;
      }
      /* While a lattice is shared, other ranks may wait for a parcel that lies here. */
      longest = hk_message_header(&message)->step.kind == HK_NO_STEP ? LONGEST_WAIT : LEADER_WAIT;
      obey(crew, &message);
      wait = longest;
    } else if (hk_workers_collect(crew->workers, wait, &message)) {
      crew->world->send(0, &message);
      wait = SHORTEST_WAIT;
    } else {
      wait = fmin(1.25 * wait, longest);
    }
  }
  const hk_status status = hk_message_header(&message)->status;
  hk_buffer_release(&message, NULL);
  return status;
}

hk_status hk_crew_run(const hk_world *world, const hk_demand *demand, hk_stop *stop,
                      hk_status (*lead)(hk_crew *, void *), void *context) {
  hk_crew crew = {.world = world, .demand = *demand, .signal = stop, .wait = SHORTEST_WAIT};
  HK_TRY(assemble(&crew));
  const hk_status status = world->rank > 0 ? serve(&crew) : lead(&crew, context);
  if (world->rank == 0 && crew.workers) {
    hk_crew_recall(&crew); /* no report may be on its way when a rank leaves MPI */
    order_all_ranks(&crew, (hk_header){.kind = HK_ORDER_QUIT, .status = status});
  }
  disband(&crew);
  return status;
}
