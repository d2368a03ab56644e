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

struct hk_worker_pool {
  const hk_world *world;
  hk_resources resources;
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

int hk_pool_size(const hk_worker_pool *pool) {
  return pool->size;
}

int hk_pool_own_workers(const hk_worker_pool *pool) {
  return pool->own_workers;
}

bool hk_pool_on_gpu(const hk_worker_pool *pool, int worker) {
  return pool->members[worker].on_gpu;
}

bool hk_pool_busy(const hk_worker_pool *pool, int worker) {
  return pool->members[worker].busy;
}

uint64_t hk_pool_worker_memory(const hk_worker_pool *pool) {
  return pool->worker_memory;
}

uint64_t hk_pool_most_memory(const hk_worker_pool *pool) {
  return pool->most_memory;
}

const hk_resources *hk_pool_resources(const hk_worker_pool *pool) {
  return &pool->resources;
}

int hk_pool_ranks(const hk_worker_pool *pool) {
  return pool->world->size;
}

void hk_pool_introduce(const hk_worker_pool *pool) {
  hk_note("%s", pool->description);
  if (pool->wasteful.cores_bound > 0)
    hk_note("the launcher bound the job to %d of a node's %d cores; to use them all, give it %s",
            pool->wasteful.cores_bound, pool->wasteful.cores_reachable,
            pool->world->unbinding_flag);
}

bool hk_pool_signalled(const hk_worker_pool *pool) {
  return pool->signalled_elsewhere || hk_stop_requested(pool->signal);
}

hk_status hk_pool_stopped(const hk_worker_pool *pool) {
  return hk_fail(HK_STOPPED, "stopped %s",
                 hk_pool_signalled(pool) ? "by a signal" : "at the time limit");
}

bool hk_pool_progress(const hk_worker_pool *pool, hk_text *state, double *seconds_left) {
  return hk_workers_progress(pool->workers, state, seconds_left);
}

/* Any order but that to quit. Takes over the buffer's memory. */
static void obey(hk_worker_pool *pool, hk_buffer *order) {
  const hk_header header = *hk_message_header(order);
  hk_segment_store *segment_store = hk_workers_segment_store(pool->workers);
  if (header.kind == HK_ORDER_DROP) {
    hk_buffer_release(order, NULL);
    *order = hk_segment_store_take(segment_store, header.packed);
    hk_buffer_release(order, NULL);
  } else if (header.kind == HK_ORDER_FETCH) {
    hk_segment_store_load(segment_store, order);
    pool->world->send(header.rank, order);
  } else {
    if (header.kind == HK_ORDER_LADEN)
      hk_segment_store_unload(segment_store, order);
    hk_workers_post(pool->workers, order);
  }
}

static hk_status post(hk_worker_pool *pool, int to_rank, const hk_header *header, hk_bytes body) {
  hk_buffer message = {0};
  HK_TRY(hk_buffer_reserve(&message, sizeof *header + body.size, NULL));
  (void)hk_buffer_append(&message, header, sizeof *header);
  (void)hk_buffer_append(&message, body.data, body.size);
  if (to_rank == pool->world->rank)
    obey(pool, &message);
  else
    pool->world->send(to_rank, &message);
  return HK_OK;
}

static hk_status give_order(hk_worker_pool *pool, int worker, hk_header order, hk_bytes task,
                            int by_way_of) {
  member *to = &pool->members[worker];
  const int rank = pool->members[by_way_of].rank;
  order.kind = rank == to->rank ? HK_ORDER : HK_ORDER_FETCH;
  order.rank = to->rank;
  order.worker = to->local;
  order.serial = ++to->serial;
  HK_TRY(post(pool, rank, &order, task));
  to->busy = true;
  pool->busy++;
  pool->wait = SHORTEST_WAIT;
  return HK_OK;
}

hk_status hk_pool_order(hk_worker_pool *pool, int worker, hk_bytes task, hk_range samples) {
  return give_order(pool, worker, (hk_header){.samples = samples}, task, worker);
}

hk_status hk_pool_step(hk_worker_pool *pool, int worker, hk_bytes task, const hk_step *step,
                       hk_fetch fetch) {
  return give_order(pool, worker, (hk_header){.step = *step, .packed = fetch.packed}, task,
                    fetch.packed ? fetch.keeper : worker);
}

hk_status hk_pool_drop(hk_worker_pool *pool, hk_fetch unwanted) {
  const hk_header order = {.kind = HK_ORDER_DROP, .packed = unwanted.packed};
  return post(pool, pool->members[unwanted.keeper].rank, &order, (hk_bytes){0});
}

hk_status hk_pool_cancel(hk_worker_pool *pool, int worker) {
  const member *to = &pool->members[worker];
  const hk_header order = {
      .kind = HK_ORDER_CANCEL, .rank = to->rank, .worker = to->local, .serial = to->serial};
  pool->wait = SHORTEST_WAIT;
  return to->busy ? post(pool, to->rank, &order, (hk_bytes){0}) : HK_OK;
}

int hk_pool_collect(hk_worker_pool *pool, hk_buffer *report) {
  const bool several = pool->world->size > 1;
  const double wait = several ? pool->wait : LONGEST_WAIT;
  pool->wait = fmin(2 * pool->wait, LEADER_WAIT);
  if (!hk_workers_collect(pool->workers, 0, report) && !(several && pool->world->receive(report)) &&
      !hk_workers_collect(pool->workers, wait, report))
    return -1;
  const hk_header *header = hk_message_header(report);
  if (header->kind < HK_REPORT) {
    obey(pool, report);
    return -1;
  }
  if (header->kind == HK_REPORT_SIGNAL) {
    pool->signalled_elsewhere = true;
    return -1;
  }
  if (header->note[0] && several)
    hk_note("rank %d: %s", header->rank, header->note);
  else if (header->note[0])
    hk_note("%s", header->note);
  const int worker = pool->first_of_rank[header->rank] + header->worker;
  pool->members[worker].busy = false;
  pool->busy--;
  return worker;
}

hk_status hk_pool_check_report(const hk_worker_pool *pool, const hk_buffer *report) {
  const hk_header *header = hk_message_header(report);
  const hk_bytes reason = hk_message_body(report);
  if (header->status == HK_OK || header->status == HK_STOPPED)
    return HK_OK;
  hk_set_error("%.*s", (int)reason.size, (const char *)reason.data);
  if (pool->world->size > 1)
    hk_set_error("rank %d: %s", header->rank, hk_last_error());
  return header->status;
}

static hk_status enlist(hk_worker_pool *pool, const hk_share *shares, int ranks) {
  size_t workers = 1;
  for (int rank = 0; rank < ranks; rank++)
    workers += (size_t)(shares[rank].gpus + shares[rank].cpus);
  pool->members = calloc(workers, sizeof *pool->members);
  pool->first_of_rank = calloc((size_t)ranks + 1, sizeof *pool->first_of_rank);
  if (!pool->members || !pool->first_of_rank)
    return hk_out_of_memory();
  pool->worker_memory = pool->most_memory = UINT64_MAX;
  for (int rank = 0; rank < ranks; rank++) {
    pool->first_of_rank[rank] = pool->size;
    pool->worker_memory = HK_MIN(pool->worker_memory, shares[rank].worker_memory);
    const int own = shares[rank].gpus + shares[rank].cpus;
    const uint64_t whole = shares[rank].worker_memory * (uint64_t)own;
    pool->most_memory = HK_MIN(pool->most_memory, whole / (uint64_t)HK_MAX(shares[rank].gpus, 1));
    if (shares[rank].cpus > 0)
      pool->most_workers = HK_MAX(pool->most_workers, own);
    if (shares[rank].cores_bound > 0 && pool->world->unbinding_flag)
      pool->wasteful = shares[rank];
    for (int local = 0; local < own; local++)
      pool->members[pool->size++] = (member){rank, local, local < shares[rank].gpus, false, 0};
  }
  hk_shares_describe(shares, ranks, pool->description, sizeof pool->description);
  return HK_OK;
}

void hk_pool_recall(hk_worker_pool *pool) {
  HK_SCOPED hk_buffer report = {0};
  for (int worker = 0; worker < pool->size; worker++)
    (void)hk_pool_cancel(pool, worker);
  while (pool->busy > 0)
    hk_pool_collect(pool, &report);
}

static void order_all_ranks(hk_worker_pool *pool, hk_header order) {
  for (int rank = 1; rank < pool->world->size; rank++)
    (void)post(pool, rank, &order, (hk_bytes){0});
}

static void disband(hk_worker_pool *pool) {
  hk_workers_free(pool->workers);
  free(pool->members);
  free(pool->first_of_rank);
  pool->workers = NULL;
  pool->members = NULL;
  pool->first_of_rank = NULL;
  pool->size = pool->most_workers = 0;
}

static hk_status try_to_assemble(hk_worker_pool *pool) {
  const hk_resources *resources = &pool->resources;
  hk_share share;
  int devices[HK_MAX_CORES];
  HK_TRY(hk_share_take(pool->world, resources, &share, devices));
  hk_worker_setup setup = {.settings = resources->settings, .memory = share.worker_memory};
  setup.settings.gpu_sharers = (uint32_t)share.gpu_sharers;
  pool->own_workers = share.gpus + share.cpus;
  HK_TRY(pool->world->agree(
      hk_workers_create(resources->work, setup, devices, pool->own_workers, &pool->workers)));
  HK_SCOPED hk_buffer shares = {0};
  hk_status status = pool->world->gather(&share, sizeof share, &shares);
  if (status == HK_OK && pool->world->rank == 0)
    status = enlist(pool, shares.data, pool->world->size);
  return pool->world->agree(status);
}

static hk_status assemble(hk_worker_pool *pool) {
  const hk_status status = try_to_assemble(pool);
  if (status != HK_OK)
    disband(pool);
  return status;
}

static hk_status regroup(hk_worker_pool *pool, int most_workers) {
  disband(pool);
  hk_return_memory();
  pool->resources.threads = HK_MIN(pool->own_workers, most_workers);
  return assemble(pool);
}

bool hk_pool_retries(hk_worker_pool *pool, hk_status status) {
  const int fewer = pool->most_workers / 2;
  if (status != HK_NO_MEMORY || fewer == 0)
    return false;
  hk_pool_recall(pool);
  order_all_ranks(pool, (hk_header){.kind = HK_ORDER_REGROUP, .worker = fewer});
  if (regroup(pool, fewer) != HK_OK)
    return false;
  hk_note("going on with fewer threads, so that each has more memory: %s", pool->description);
  return true;
}

/* The life of every rank but 0. */
static hk_status serve(hk_worker_pool *pool) {
  HK_SCOPED hk_buffer message = {0};
  bool told_of_signal = false;
  double wait = SHORTEST_WAIT, longest = LONGEST_WAIT;
  for (;;) {
    if (!told_of_signal && hk_pool_signalled(pool))
      told_of_signal =
          post(pool, 0, &(hk_header){.kind = HK_REPORT_SIGNAL}, (hk_bytes){0}) == HK_OK;
    if (pool->world->receive(&message)) {
      if (hk_message_header(&message)->kind == HK_ORDER_QUIT)
        break;
      if (hk_message_header(&message)->kind == HK_ORDER_REGROUP) {
        hk_message_header(&message)->status = regroup(pool, hk_message_header(&message)->worker);
        if (!pool->workers)
          break;
        continue;
      }
      /* While a lattice is shared, other ranks may wait for a packed segment that lies here. */
      longest = hk_message_header(&message)->step.kind == HK_NO_STEP ? LONGEST_WAIT : LEADER_WAIT;
      obey(pool, &message);
      wait = longest;
    } else if (hk_workers_collect(pool->workers, wait, &message)) {
      pool->world->send(0, &message);
      wait = SHORTEST_WAIT;
    } else {
      wait = fmin(1.25 * wait, longest);
    }
  }
  return hk_message_header(&message)->status;
}

hk_status hk_pool_run(const hk_world *world, const hk_resources *resources, hk_stop *stop,
                      hk_status (*lead)(hk_worker_pool *, void *), void *context) {
  hk_worker_pool pool = {
      .world = world, .resources = *resources, .signal = stop, .wait = SHORTEST_WAIT};
  HK_TRY(assemble(&pool));
  const hk_status status = world->rank > 0 ? serve(&pool) : lead(&pool, context);
  if (world->rank == 0 && pool.workers) {
    hk_pool_recall(&pool); /* no report may be on its way when a rank leaves MPI */
    order_all_ranks(&pool, (hk_header){.kind = HK_ORDER_QUIT, .status = status});
  }
  disband(&pool);
  return status;
}
