#include "campaign/crew.h"

#include <math.h>
#include <stdlib.h>

#include "campaign/pool.h"
#include "campaign/signals.h"
#include "campaign/world.h"

/* MPI can only be polled, and a rank's main thread shares a core with a worker. It polls fast while
 * an answer is due, and ever slower while none comes. */
#define SHORTEST_WAIT 50e-6
#define LEADER_WAIT 2e-3
#define LONGEST_WAIT 10e-3

typedef struct {
  int rank, seat;
  bool on_gpu, busy;
} member;

struct hk_crew {
  hk_pool *pool;
  hk_stop *signal;
  bool signalled_elsewhere;
  member *members;
  int *first_of_rank;
  int size, busy;
  uint64_t worker_memory;
  double wait;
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

const char *hk_crew_description(const hk_crew *crew) {
  return crew->description;
}

bool hk_crew_signalled(const hk_crew *crew) {
  return crew->signalled_elsewhere || atomic_load(&crew->signal->requested);
}

static hk_status post(hk_crew *crew, int to_rank, const hk_header *header, hk_cuts grid) {
  hk_buffer message = {0};
  const size_t body = grid.count * sizeof *grid.cuts;
  HK_TRY(hk_buffer_reserve(&message, sizeof *header + body, NULL));
  (void)hk_buffer_append(&message, header, sizeof *header);
  (void)hk_buffer_append(&message, grid.cuts, body);
  if (to_rank == hk_world_rank())
    hk_pool_post(crew->pool, &message);
  else
    hk_world_send(to_rank, &message);
  return HK_OK;
}

hk_status hk_crew_order(hk_crew *crew, int worker, hk_message_kind kind, const hk_samples *samples,
                        hk_cuts grid) {
  member *to = &crew->members[worker];
  const hk_header order = {.kind = kind, .rank = to->rank, .worker = to->seat, .samples = *samples};
  HK_TRY(post(crew, to->rank, &order, grid));
  to->busy = true;
  crew->busy++;
  crew->wait = SHORTEST_WAIT;
  return HK_OK;
}

hk_status hk_crew_cancel(hk_crew *crew, int worker) {
  const member *to = &crew->members[worker];
  const hk_header order = {.kind = HK_ORDER_CANCEL, .rank = to->rank, .worker = to->seat};
  crew->wait = SHORTEST_WAIT;
  return to->busy ? post(crew, to->rank, &order, (hk_cuts){0}) : HK_OK;
}

int hk_crew_collect(hk_crew *crew, hk_buffer *report) {
  const double wait = hk_world_size() > 1 ? crew->wait : LONGEST_WAIT;
  crew->wait = fmin(2 * crew->wait, LEADER_WAIT);
  if (!hk_pool_collect(crew->pool, 0, report) && !hk_world_receive(report) &&
      !hk_pool_collect(crew->pool, wait, report))
    return -1;
  const hk_header *header = hk_message_header(report);
  if (header->kind == HK_REPORT_SIGNAL) {
    crew->signalled_elsewhere = true;
    return -1;
  }
  const int worker = crew->first_of_rank[header->rank] + header->worker;
  crew->members[worker].busy = false;
  crew->busy--;
  return worker;
}

/* The life of every rank but 0. */
static hk_status serve(hk_crew *crew) {
  hk_buffer message = {0};
  bool told_of_signal = false;
  double wait = SHORTEST_WAIT;
  for (;;) {
    if (!told_of_signal && hk_crew_signalled(crew))
      told_of_signal = post(crew, 0, &(hk_header){.kind = HK_REPORT_SIGNAL}, (hk_cuts){0}) == HK_OK;
    if (hk_world_receive(&message)) {
      if (hk_message_header(&message)->kind == HK_ORDER_QUIT)
        break;
      hk_pool_post(crew->pool, &message);
      wait = LONGEST_WAIT;
    } else if (hk_pool_collect(crew->pool, wait, &message)) {
      hk_world_send(0, &message);
      wait = SHORTEST_WAIT;
    } else {
      wait = fmin(1.25 * wait, LONGEST_WAIT);
    }
  }
  const hk_status status = hk_message_header(&message)->status;
  hk_buffer_release(&message, NULL);
  return status;
}

static hk_status enlist(hk_crew *crew, const hk_roster *rosters, int ranks) {
  size_t workers = 1;
  for (int rank = 0; rank < ranks; rank++)
    workers += (size_t)(rosters[rank].gpus + rosters[rank].cpus);
  crew->members = calloc(workers, sizeof *crew->members);
  crew->first_of_rank = calloc((size_t)ranks + 1, sizeof *crew->first_of_rank);
  if (!crew->members || !crew->first_of_rank)
    return hk_out_of_memory();
  crew->worker_memory = UINT64_MAX;
  for (int rank = 0; rank < ranks; rank++) {
    crew->first_of_rank[rank] = crew->size;
    crew->worker_memory = HK_MIN(crew->worker_memory, rosters[rank].worker_memory);
    for (int seat = 0; seat < rosters[rank].gpus + rosters[rank].cpus; seat++)
      crew->members[crew->size++] = (member){rank, seat, seat < rosters[rank].gpus, false};
  }
  hk_roster_describe(rosters, ranks, crew->description, sizeof crew->description);
  return HK_OK;
}

/* No report may be on its way when a rank leaves MPI. */
static void dismiss(hk_crew *crew, hk_status status) {
  hk_buffer report = {0};
  for (int worker = 0; worker < crew->size; worker++)
    (void)hk_crew_cancel(crew, worker);
  while (crew->busy > 0)
    hk_crew_collect(crew, &report);
  hk_buffer_release(&report, NULL);
  for (int rank = 1; rank < hk_world_size(); rank++)
    (void)post(crew, rank, &(hk_header){.kind = HK_ORDER_QUIT, .status = status}, (hk_cuts){0});
}

static hk_status assemble(const hk_crew_request *request, hk_crew *crew) {
  hk_roster roster;
  int devices[HK_MAX_CORES];
  HK_TRY(hk_roster_draw_up(request, &roster, devices));
  HK_TRY(hk_world_agree(hk_pool_create(&request->settings, devices, roster.gpus + roster.cpus,
                                       roster.worker_memory, &crew->pool)));
  hk_buffer rosters = {0};
  hk_status status = hk_world_gather(&roster, sizeof roster, &rosters);
  if (status == HK_OK && hk_world_rank() == 0)
    status = enlist(crew, rosters.data, hk_world_size());
  hk_buffer_release(&rosters, NULL);
  return hk_world_agree(status);
}

hk_status hk_crew_run(const hk_crew_request *request, hk_status (*lead)(hk_crew *, void *),
                      void *context) {
  hk_crew crew = {.signal = hk_signals_catch(), .wait = SHORTEST_WAIT};
  hk_status status = assemble(request, &crew);
  if (status == HK_OK && hk_world_rank() > 0) {
    status = serve(&crew);
  } else if (status == HK_OK) {
    status = lead(&crew, context);
    dismiss(&crew, status);
  }
  hk_pool_free(crew.pool);
  free(crew.members);
  free(crew.first_of_rank);
  return status;
}
