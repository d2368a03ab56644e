/* Launches floods until each has an outcome. One that runs out of room starts again with twice as
 * much, and later ones keep that. */
#include <math.h>
#include <stdlib.h>

#include "device/queue.cuh"
#include "invasion/flood.cuh"

/* A launch ends after so many rounds, so that the host can be stopped. Under a watchdog they start
 * few, and are adjusted by the clock. */
enum {
  ROUNDS = 4096,
  NARROW_ROUNDS = 20,
  FIRST_WATCHED_ROUNDS = 16,
  FLOODS_A_PROCESSOR = 8,
  MOST_FLOODS = 4096,
  SEARCH_POINTS = 256
};

typedef struct {
  hk_onset_finder onset_finder;
  hk_queue queue;
  hk_engine_request request;
  hk_gpu_stop stop;
  hk_flood flood;
  hk_buffer probes, offsets;
  double room[HK_STORES]; /* wanted; the flood's is what was allocated */
  uint32_t threads;
  uint32_t floods, floods_asked, cutoff_room; /* allocated, and what was asked for then */
  hk_flood_state states[MOST_FLOODS];
  uint32_t waiting[MOST_FLOODS]; /* the samples whose onset is not known yet */
} invader;

static void lay_out(invader *self, double floods, hk_allocator *from) {
  hk_flood *flood = &self->flood;
  flood->probes = (hk_probe *)hk_allocate(from, (double)self->probes.size, 1);
  flood->offsets = (hk_flood_offset *)hk_allocate(from, (double)self->offsets.size, 1);
  flood->cutoffs = (uint64_t *)hk_allocate(from, self->cutoff_room, sizeof(uint64_t));
  flood->states = (hk_flood_state *)hk_allocate(from, floods, sizeof(hk_flood_state));
  flood->stacks = (hk_site *)hk_allocate(from, floods * self->room[HK_STACK], sizeof(hk_site));
  flood->perimeters =
      (hk_site *)hk_allocate(from, floods * self->room[HK_PERIMETER], sizeof(hk_site));
  flood->perimeter_values =
      (uint32_t *)hk_allocate(from, floods * self->room[HK_PERIMETER], sizeof(uint32_t));
  flood->entered = (hk_wide *)hk_allocate(from, floods * self->room[HK_ENTERED], sizeof(hk_wide));
}

/* As many of `floods` as fit. */
static hk_status allocate(invader *self, uint32_t floods) {
  double budget;
  self->floods = 0;
  HK_TRY(hk_queue_empty(&self->queue));
  HK_TRY(hk_queue_budget(self->request.memory, self->request.gpu_sharers, &budget));
  const bool countable = fmax(fmax(self->room[0], self->room[1]), self->room[2]) < 0x1p31;
  for (self->floods_asked = floods;; floods = floods * 3 / 4) {
    hk_allocator counted = {NULL, 0, cudaSuccess}, real = {&self->queue, 0, cudaSuccess};
    lay_out(self, floods, &counted);
    bool fits = countable && counted.bytes <= budget;
    if (fits) {
      lay_out(self, floods, &real);
      HK_TRY(hk_allocator_settle(&real, &fits));
    }
    if (fits)
      break;
    if (floods == 1)
      return hk_fail(HK_NO_MEMORY,
                     "invading a lattice of %s needs %s of device memory, and cannot have it; use "
                     "--method label",
                     hk_shape_name(&self->request.lattice).text,
                     hk_format_bytes(counted.bytes).text);
  }
  for (int store = 0; store < HK_STORES; store++)
    self->flood.room[store] = (uint32_t)self->room[store];
  HK_TRY(hk_queue_upload(&self->queue, self->flood.probes, self->probes.data, self->probes.size));
  HK_TRY(
      hk_queue_upload(&self->queue, self->flood.offsets, self->offsets.data, self->offsets.size));
  self->floods = floods;
  return HK_OK;
}

/* Leaves their outcomes in the staging buffer. */
static hk_status run_floods(invader *self, uint32_t floods) {
  hk_queue *queue = &self->queue;
  hk_flood *flood = &self->flood;
  const size_t bytes = floods * sizeof(hk_flood_state);
  HK_TRY(hk_queue_upload(queue, flood->states, self->states, bytes));
  HK_TRY(hk_queue_clear(queue, flood->entered,
                        (size_t)floods * flood->room[HK_ENTERED] * sizeof(hk_wide)));
  for (bool running = true; running;) {
    HK_TRY(self->stop.check(self->stop.context));
    const double start = hk_now();
    HK_TRY(hk_queue_launch(queue, "invade", (const void *)hk_invade, flood, floods, self->threads,
                           sizeof(hk_flood_memory)));
    HK_TRY(hk_queue_download(queue, flood->states, bytes));
    running = false;
    for (uint32_t i = 0; i < floods; i++)
      running |= ((const hk_flood_state *)queue->staging.data)[i].outcome == 0;
    if (queue->has_watchdog && running) /* the last launch of a batch may end early */
      flood->rounds = HK_MIN(hk_next_rounds(flood->rounds, hk_now() - start), (uint32_t)ROUNDS);
  }
  return HK_OK;
}

static hk_status make_room(invader *self, uint32_t full_stores) {
  const double offers =
      (double)self->request.lattice.sites * (self->flood.table_size[HK_BY_OFFSETS] + 1);
  for (int store = 0; store < HK_STORES; store++) {
    if (!(full_stores >> store & 1))
      continue;
    if (self->room[store] > 2 * (offers + self->threads))
      return hk_fail(HK_MISMATCH, "CUDA device %d floods more sites than there are",
                     self->queue.device);
    self->room[store] *= 2;
  }
  self->floods = 0;
  return HK_OK;
}

/* Of the last `floods` samples that wait, stores the onsets of those that had room, and keeps the
 * others. */
static hk_status take_outcomes(invader *self, uint32_t floods, hk_cutoffs grid, uint32_t *waiting,
                               uint32_t *onsets) {
  const uint32_t first = *waiting - floods;
  uint32_t full = 0;
  *waiting = first;
  for (uint32_t i = 0; i < floods; i++) {
    const hk_flood_state *state = (const hk_flood_state *)self->queue.staging.data + i;
    const uint32_t sample = self->waiting[first + i];
    if (state->outcome & HK_SPANS) {
      onsets[sample] = state->accept_cutoff == 0 ? 0 : hk_onset_of(grid, state->accept_cutoff - 1);
    } else if (state->outcome & HK_NEVER_SPANS) {
      onsets[sample] = grid.count;
    } else if (state->outcome >> HK_STORES != 0) {
      return hk_fail(HK_MISMATCH, "CUDA device %d gives a flood no known outcome",
                     self->queue.device);
    } else {
      full |= state->outcome;
      self->waiting[(*waiting)++] = sample;
    }
  }
  return full == 0 ? HK_OK : make_room(self, full);
}

static hk_status find_all(invader *self, uint64_t seed, uint64_t first, uint32_t count,
                          hk_cutoffs grid, uint32_t *onsets) {
  hk_flood *flood = &self->flood;
  flood->seed = seed;
  flood->cutoff_count = grid.count;
  flood->highest = (uint32_t)(HK_MAX(grid.cutoffs[grid.count - 1], 1U) - 1);
  /* No lattice has its threshold below 1 / z. */
  const uint64_t accept_cutoff =
      HK_MIN(grid.cutoffs[0], HK_FULL_CUTOFF / HK_MAX(flood->table_size[HK_BY_OFFSETS], 1U));
  for (uint32_t i = 0; i < count; i++)
    self->waiting[i] = i;
  for (uint32_t waiting = count; waiting > 0;) {
    if (self->floods == 0 || grid.count > self->cutoff_room ||
        (waiting > self->floods && self->floods == self->floods_asked)) {
      self->cutoff_room = HK_MAX(self->cutoff_room, grid.count);
      HK_TRY(allocate(self, HK_MIN(2 * count - 1, self->onset_finder.max_samples)));
    }
    const uint32_t floods = HK_MIN(waiting, self->floods);
    for (uint32_t i = 0; i < floods; i++) {
      const uint64_t sample = first + self->waiting[waiting - floods + i];
      const hk_flood_state deferred = {hk_draw_of(seed, flood->side[0], sample, 0).subsequence,
                                       accept_cutoff,
                                       0,
                                       {0, 0, 0},
                                       UINT32_MAX,
                                       0};
      self->states[i] = deferred;
    }
    HK_TRY(hk_queue_upload(&self->queue, flood->cutoffs, grid.cutoffs,
                           grid.count * sizeof *grid.cutoffs));
    HK_TRY(run_floods(self, floods));
    HK_TRY(take_outcomes(self, floods, grid, &waiting, onsets));
  }
  return HK_OK;
}

static hk_status onset(hk_onset_finder *onset_finder, uint64_t seed, uint64_t first, uint32_t count,
                       hk_cutoffs grid, uint32_t *onsets) {
  invader *self = (invader *)onset_finder;
  HK_TRY(hk_queue_enter(&self->queue));
  return hk_queue_leave(&self->queue, find_all(self, seed, first, count, grid, onsets));
}

/* Each flood finds eight more of its bits. */
static hk_status critical_value(hk_onset_finder *onset_finder, uint64_t seed, uint64_t sample,
                                uint64_t *value) {
  uint64_t cutoffs[SEARCH_POINTS];
  const hk_cutoffs grid = {cutoffs, SEARCH_POINTS};
  *value = 0;
  for (uint64_t step = HK_FULL_CUTOFF / SEARCH_POINTS; step > 0 && *value < HK_FULL_CUTOFF;
       step /= SEARCH_POINTS) {
    uint32_t found = 0;
    for (uint64_t i = 0; i < SEARCH_POINTS; i++)
      cutoffs[i] = *value + (i + 1) * step;
    HK_TRY(onset(onset_finder, seed, sample, 1, grid, &found));
    *value += found * step;
  }
  return HK_OK;
}

static void free_invader(hk_onset_finder *onset_finder) {
  invader *self = (invader *)onset_finder;
  hk_queue_close(&self->queue);
  hk_buffer_release(&self->probes, NULL);
  hk_buffer_release(&self->offsets, NULL);
  free(self);
}

/* The first guess of room is by the sites that a flood starts from. */
static hk_status start(invader *self, int device) {
  const hk_lattice *lattice = &self->request.lattice;
  const bool narrow = self->request.narrow;
  HK_TRY(hk_queue_open(&self->queue, device));
  HK_TRY(hk_tabulate_neighbours(lattice, &self->flood, &self->probes, &self->offsets));
  const double z = self->flood.table_size[HK_BY_OFFSETS], slice = (double)lattice->slice_sites;
  const double sources = narrow ? 0 : ceil(self->flood.bonds ? slice / 4 : 2 * slice / z);
  self->threads = narrow ? 32 : hk_whole_warps(lattice->slice_sites);
  self->flood.rounds = narrow                     ? NARROW_ROUNDS
                       : self->queue.has_watchdog ? FIRST_WATCHED_ROUNDS
                                                  : ROUNDS;
  self->room[HK_STACK] = 2 * sources + (narrow ? 1 : 16) * self->threads;
  self->room[HK_PERIMETER] = 16 * sources + (narrow ? 1 : 16) * self->threads;
  self->room[HK_ENTERED] = fmin(64 * sources, 2 * (double)lattice->sites) + 4 * self->threads;
  self->onset_finder.max_samples =
      (uint32_t)HK_MIN(FLOODS_A_PROCESSOR * self->queue.processors, (int)MOST_FLOODS);
  return HK_OK;
}

hk_status hk_gpu_invader_create(const hk_engine_request *request, int device, hk_gpu_stop stop,
                                hk_onset_finder **onset_finder) {
  invader *self = (invader *)calloc(1, sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->onset_finder.onsets = onset;
  self->onset_finder.critical_value = critical_value;
  self->onset_finder.free = free_invader;
  self->request = *request;
  self->stop = stop;
  const hk_status status = start(self, device);
  if (status == HK_OK)
    *onset_finder = &self->onset_finder;
  else
    free_invader(&self->onset_finder);
  return status;
}
