/* The host's side of growth on a GPU. It keeps every *place* for a cluster busy: between launches,
 * a place whose cluster has an outcome gets the next sample. A cluster whose speculation fails
 * starts again with more caution. One that fills a store waits until the others have ended, and
 * then all places get twice the room. */
#include <math.h>
#include <stddef.h>
#include <stdlib.h>

#include "device/queue.cuh"
#include "growth/growth.cuh"

enum {
  FIRST_ROUNDS = 64,
  NARROW_ROUNDS = 20,
  NARROW_PLACES = 6,
  /* Clusters share blocks only once a processor has the fewer blocks. */
  FEWEST_BLOCKS = 8,
  MOST_BLOCKS = 16,
  ROUND_NEIGHBOURS = 1024, /* about the most that one cluster tests in a round */
  MOST_SAMPLES = 1 << 16   /* of one call */
};
/* The share of a hash table's slots that a cluster is expected to fill, and the most that it may.
 */
#define PLANNED_LOAD 0.45
#define HIGHEST_LOAD 0.85

/* A sample that is to be grown, by its index in the call. */
typedef struct {
  uint32_t index, caution;
} attempt;

typedef struct {
  hk_growth_engine engine;
  hk_queue queue;
  hk_gpu_growth_request request;
  hk_gpu_stop stop;
  hk_growth growth;
  hk_growth_tables tables;
  double keys_a_site;               /* that a table holds for each site or bond taken */
  double factors[HK_GROWTH_STORES]; /* by which the stores have been enlarged */
  double all_taken, all_tested;
  uint32_t places, places_asked, busy; /* no place is allocated while `places` is 0 */
  bool lacks_room;
  hk_buffer states, attempts; /* for each place */
  hk_buffer waiting;          /* a stack of attempts */
} grower;

static hk_cluster_state *states_of(const grower *self) {
  return (hk_cluster_state *)self->states.data;
}

static uint32_t waiting_count(const grower *self) {
  return (uint32_t)(self->waiting.size / sizeof(attempt));
}

static uint32_t blocks_for(const hk_growth *growth, uint32_t places) {
  return (uint32_t)hk_ceil_div(places, growth->side_by_side);
}

/* Shapes the blocks for so many places, and finds the room of each store. */
static void plan(grower *self, uint32_t places, double room[HK_GROWTH_STORES]) {
  hk_growth *growth = &self->growth;
  const hk_growth_tables *tables = &self->tables;
  const uint32_t crowding = places / (uint32_t)(FEWEST_BLOCKS * self->queue.processors);
  growth->side_by_side = self->request.narrow || crowding >= 4 ? 4 : crowding >= 2 ? 2 : 1;
  uint32_t sites = HK_WARP;
  if (tables->kind == HK_IN_TILES)
    sites = HK_MIN(
        sites, HK_MIN(HK_MOST_FINDS / growth->most_probes, HK_MOST_DRAWS / tables->most_blocks));
  growth->quota =
      HK_MAX(HK_MIN(sites / growth->side_by_side, ROUND_NEIGHBOURS / tables->degree), 1U);

  const double mass = ldexp(1, (int)growth->last), round = growth->quota * tables->degree;
  const double expected[] = {
      self->keys_a_site * mass * HIGHEST_LOAD / PLANNED_LOAD, fmin(32 * sqrt(mass), mass),
      32 * pow(mass, 1 - hk_sigma_of(self->request.type.dim)) + 32.0 * tables->degree};
  for (int store = 0; store < HK_GROWTH_STORES; store++) {
    const double most = ceil(self->factors[store] * expected[store]);
    growth->most_held[store] = (uint32_t)fmin(most, UINT32_MAX);
    room[store] = ceil((most + round + 1) / (store == HK_TABLE_STORE ? HIGHEST_LOAD : 1));
  }
}

static void lay_out(grower *self, uint32_t places, const double *room, hk_allocator *from) {
  hk_growth *growth = &self->growth;
  const double states = blocks_for(growth, places) * growth->side_by_side;
  growth->first_probes = (uint32_t *)hk_allocate(from, (double)self->tables.first_probes.size, 1);
  growth->probes = (hk_growth_probe *)hk_allocate(from, (double)self->tables.probes.size, 1);
  growth->tile_blocks = (uint64_t *)hk_allocate(from, 1, sizeof self->tables.tile_blocks);
  growth->gaps = (hk_gap_table *)hk_allocate(from, 1, sizeof(hk_gap_table));
  growth->states = (hk_cluster_state *)hk_allocate(from, states, sizeof(hk_cluster_state));
  growth->counts = (hk_tested_counts *)hk_allocate(from, places, sizeof(hk_tested_counts));
  growth->tables =
      (hk_table_slot *)hk_allocate(from, places * room[HK_TABLE_STORE], sizeof(hk_table_slot));
  growth->frontiers =
      (uint64_t *)hk_allocate(from, places * room[HK_FRONTIER_STORE], sizeof(uint64_t));
  growth->heaps =
      (hk_heap_entry *)hk_allocate(from, places * room[HK_HEAP_STORE], sizeof(hk_heap_entry));
}

/* A narrow engine guesses boldly, so that its speculation often fails. */
static hk_status upload_tables(grower *self) {
  const hk_growth *growth = &self->growth;
  const hk_growth_tables *tables = &self->tables;
  const double unit = ldexp(self->request.narrow ? 0.25 : 1, HK_GAP_BITS);
  hk_gap_table gaps;
  for (int k = 0; k < HK_MASSES; k++) {
    gaps.accept[k] = (uint32_t)ceil(unit * hk_accept_gap(self->request.type.dim, ldexp(1.4, k)));
    gaps.discard[k] = (uint32_t)ceil(unit * hk_discard_gap(self->request.type.dim, ldexp(1, k)));
  }
  hk_queue *queue = &self->queue;
  HK_TRY(hk_queue_upload(queue, growth->gaps, &gaps, sizeof gaps));
  HK_TRY(
      hk_queue_upload(queue, growth->tile_blocks, tables->tile_blocks, sizeof tables->tile_blocks));
  HK_TRY(hk_queue_upload(queue, growth->first_probes, tables->first_probes.data,
                         tables->first_probes.size));
  return hk_queue_upload(queue, growth->probes, tables->probes.data, tables->probes.size);
}

/* Allocates as many of `places` as fit, all of them idle. */
static hk_status allocate(grower *self, uint32_t places) {
  double budget, room[HK_GROWTH_STORES];
  self->places = 0;
  self->lacks_room = false;
  HK_TRY(hk_queue_empty(&self->queue));
  HK_TRY(hk_queue_budget(self->request.memory, self->request.gpu_sharers, &budget));
  for (self->places_asked = places;; places = places * 3 / 4) {
    hk_allocator counted = {NULL, 0, cudaSuccess}, real = {&self->queue, 0, cudaSuccess};
    plan(self, places, room);
    lay_out(self, places, room, &counted);
    bool fits = fmax(fmax(room[0], room[1]), room[2]) < 0x1p31 && counted.bytes <= budget;
    if (fits) {
      lay_out(self, places, room, &real);
      HK_TRY(hk_allocator_settle(&real, &fits));
    }
    if (fits)
      break;
    if (places == 1)
      return hk_fail(HK_NO_MEMORY, "a cluster of mass 2^%u needs %s of device memory",
                     (unsigned)self->growth.last, hk_format_bytes(counted.bytes).text);
  }
  for (int store = 0; store < HK_GROWTH_STORES; store++)
    self->growth.room[store] = (uint32_t)room[store];
  const size_t states = (size_t)blocks_for(&self->growth, places) * self->growth.side_by_side;
  HK_TRY(
      hk_buffer_zero(&self->states, self->states.size = states * sizeof(hk_cluster_state), NULL));
  HK_TRY(hk_buffer_zero(&self->attempts, places * sizeof(attempt), NULL));
  for (size_t place = 0; place < states; place++)
    states_of(self)[place].outcome = HK_IDLE;
  HK_TRY(upload_tables(self));
  self->places = places;
  return HK_OK;
}

static void begin(grower *self, hk_growth_samples samples, uint32_t place) {
  self->waiting.size -= sizeof(attempt);
  const attempt next = ((attempt *)self->attempts.data)[place] =
      ((const attempt *)self->waiting.data)[waiting_count(self)];
  const hk_draw draw = hk_growth_draw(samples.seed, samples.first + next.index);
  hk_cluster_state state = {};
  state.subsequence = draw.subsequence;
  state.start = hk_first_site(&self->request.type, &self->tables, &draw);
  state.tested = self->request.type.model == HK_SITE;
  state.highest_kept = UINT32_MAX;
  state.caution = next.caution;
  states_of(self)[place] = state;
  self->busy++;
}

/* Gives the idle places their next clusters, and clears the tables of each run of them. */
static hk_status fill_places(grower *self, hk_growth_samples samples) {
  const hk_growth *growth = &self->growth;
  const size_t room = growth->room[HK_TABLE_STORE];
  const uint32_t busy = self->busy;
  for (uint32_t place = 0; place < self->places && !self->lacks_room; place++) {
    const uint32_t first = place;
    while (place < self->places && states_of(self)[place].outcome == HK_IDLE &&
           waiting_count(self) > 0)
      begin(self, samples, place++);
    if (place > first)
      HK_TRY(hk_queue_clear(&self->queue, growth->tables + first * room,
                            (place - first) * room * sizeof(hk_table_slot)));
  }
  return self->busy == busy
             ? HK_OK
             : hk_queue_upload(&self->queue, growth->states, self->states.data, self->states.size);
}

/* Runs one launch, and brings the states of the busy places up to date. */
static hk_status launch(grower *self) {
  const void *const kernels[] = {(const void *)hk_grow_in_tiles, (const void *)hk_grow_by_keys,
                                 (const void *)hk_grow_by_bonds};
  hk_growth *growth = &self->growth;
  const double scale = fmin(0x1p30 / fmax(self->all_taken, 1), 1), start = hk_now();
  const size_t finds = (size_t)growth->side_by_side * growth->quota * growth->most_probes;
  growth->all_taken = (uint64_t)(scale * self->all_taken);
  growth->all_tested = (uint64_t)(scale * self->all_tested);
  HK_TRY(hk_queue_launch(&self->queue, "grow", kernels[self->tables.kind], growth,
                         blocks_for(growth, self->places), HK_WARP,
                         self->tables.kind == HK_IN_TILES
                             ? offsetof(hk_growth_memory, finds) + finds * sizeof(hk_find)
                             : offsetof(hk_growth_memory, probers)));
  HK_TRY(hk_queue_download(&self->queue, growth->states, self->states.size));
  bool went_on = false;
  for (uint32_t place = 0; place < self->places; place++) {
    if (states_of(self)[place].outcome != HK_IDLE)
      states_of(self)[place] = ((const hk_cluster_state *)self->queue.staging.data)[place];
    went_on |= states_of(self)[place].outcome == 0;
  }
  if (went_on && !self->request.narrow)
    growth->rounds = hk_next_rounds(growth->rounds, hk_now() - start);
  return HK_OK;
}

/* Puts a cluster that has not been grown back on the stack, with what it lacked. */
static hk_status try_again(grower *self, const hk_cluster_state *state, attempt again) {
  if (state->outcome == HK_NOWHERE_TO_GROW)
    return hk_nowhere_to_grow(state->taken);
  const bool is_full = state->outcome >> HK_GROWTH_STORES == 0;
  if (!is_full && (state->outcome != HK_GUESSED_WRONG || again.caution == HK_MOST_CAUTION))
    return hk_fail(HK_MISMATCH, "CUDA device %d gives a cluster an impossible outcome",
                   self->queue.device);
  for (int store = 0; store < HK_GROWTH_STORES && !self->lacks_room; store++)
    self->factors[store] *= state->outcome >> store & 1 ? 2 : 1;
  self->lacks_room |= is_full;
  again.caution += !is_full;
  return hk_buffer_append(&self->waiting, &again, sizeof again);
}

/* Makes idle the places whose clusters have an outcome, and stores the counts of those grown. */
static hk_status take_outcomes(grower *self, hk_tested_counts *tested, double *most_keys) {
  bool has_counts = false;
  for (uint32_t place = 0; place < self->places; place++) {
    hk_cluster_state *state = &states_of(self)[place];
    const attempt own = ((const attempt *)self->attempts.data)[place];
    if (state->outcome == 0 || state->outcome == HK_IDLE)
      continue;
    if (state->outcome == HK_GROWN) {
      if (!has_counts)
        HK_TRY(hk_queue_download(&self->queue, self->growth.counts, self->places * sizeof *tested));
      has_counts = true;
      tested[own.index] = ((const hk_tested_counts *)self->queue.staging.data)[place];
      self->all_taken += (double)state->taken;
      self->all_tested += (double)state->tested;
      *most_keys = fmax(*most_keys, state->held[HK_TABLE_STORE]);
    } else {
      HK_TRY(try_again(self, state, own));
    }
    state->outcome = HK_IDLE;
    self->busy--;
  }
  return HK_OK;
}

static uint32_t most_places(const grower *self) {
  return self->request.narrow ? (uint32_t)NARROW_PLACES
                              : (uint32_t)(MOST_BLOCKS * HK_WARP_CLUSTERS * self->queue.processors);
}

static hk_status grow_all(grower *self, hk_growth_samples samples, hk_tested_counts *tested) {
  const uint32_t places = HK_MIN(samples.count, most_places(self));
  double most_keys = 0;
  if (self->busy > 0 || self->growth.last != (uint32_t)samples.last || places > self->places_asked)
    self->places = 0;
  self->growth.seed = samples.seed;
  self->growth.last = (uint32_t)samples.last;
  self->waiting.size = self->busy = 0;
  for (attempt next = {samples.count, 0}; next.index-- > 0;)
    HK_TRY(hk_buffer_append(&self->waiting, &next, sizeof next));
  while (self->busy > 0 || waiting_count(self) > 0) {
    HK_TRY(self->stop.check(self->stop.context));
    if (self->places == 0 || (self->lacks_room && self->busy == 0))
      HK_TRY(allocate(self, places));
    HK_TRY(fill_places(self, samples));
    HK_TRY(launch(self));
    HK_TRY(take_outcomes(self, tested, &most_keys));
  }
  if (!self->request.narrow) {
    self->keys_a_site = ldexp(most_keys, -samples.last);
    self->factors[HK_TABLE_STORE] = 1;
  }
  return HK_OK;
}

/* No cluster has tested nothing at mass 1, so that marks the samples that are not grown. */
static hk_status grow(hk_growth_engine *engine, hk_growth_samples samples, hk_tested_counts *tested,
                      uint32_t *done) {
  grower *self = (grower *)engine;
  samples.count = HK_MIN(samples.count, (uint32_t)MOST_SAMPLES);
  *done = 0;
  for (uint32_t i = 0; i < samples.count; i++)
    tested[i].at[0] = 0;
  HK_TRY(hk_queue_enter(&self->queue));
  const hk_status status = hk_queue_leave(&self->queue, grow_all(self, samples, tested));
  while ((status == HK_OK || status == HK_STOPPED) && *done < samples.count &&
         tested[*done].at[0] != 0)
    ++*done;
  return status == HK_OK && *done < samples.count
             ? hk_fail(HK_MISMATCH, "CUDA device %d gives a cluster that has tested nothing",
                       self->queue.device)
             : status;
}

static void free_grower(hk_growth_engine *engine) {
  grower *self = (grower *)engine;
  hk_queue_close(&self->queue);
  hk_growth_tables_free(&self->tables);
  hk_buffer_release(&self->states, NULL);
  hk_buffer_release(&self->attempts, NULL);
  hk_buffer_release(&self->waiting, NULL);
  free(self);
}

/* A narrow engine starts with too little room. */
static hk_status start(grower *self, int device) {
  HK_TRY(hk_queue_open(&self->queue, device));
  HK_TRY(hk_tabulate_growth(&self->request.type, &self->growth, &self->tables));
  const double z = self->tables.degree, keys_by_kind[] = {0.4 + z / 50, 0.6 * z, 1};
  self->keys_a_site = keys_by_kind[self->tables.kind];
  for (int store = 0; store < HK_GROWTH_STORES; store++)
    self->factors[store] = self->request.narrow ? 0.125 : 1;
  self->growth.rounds = self->request.narrow ? NARROW_ROUNDS : FIRST_ROUNDS;
  self->growth.value_mask = UINT32_MAX << self->request.dropped_bits;
  return HK_OK;
}

hk_status hk_gpu_grower_create(const hk_gpu_growth_request *request, int device, hk_gpu_stop stop,
                               hk_growth_engine **engine) {
  grower *self = (grower *)calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->engine.grow = grow;
  self->engine.free = free_grower;
  self->request = *request;
  self->stop = stop;
  const hk_status status = start(self, device);
  if (status == HK_OK)
    *engine = &self->engine;
  else
    free_grower(&self->engine);
  return status;
}
