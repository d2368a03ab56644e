#include "growth/grower.h"

#include <stdlib.h>
#include <string.h>

#include "growth/on_net.h"
#include "growth/tested.h"

/* The clusters that grow side by side have at most this mass together. Beyond it, cache misses
 * cost as much as full batches gain. */
enum { MOST_LOG2_MASS = 22 };

/* Where a cluster stands in its speculation. */
typedef struct {
  int log2_mass; /* the next at which it is measured */
  double caution;
  uint64_t review; /* the mass at which its accept cutoff is set anew */
  hk_heap perimeter;
} cluster;

typedef struct {
  hk_growth_engine engine;
  hk_flood flood;
  const hk_growth_kernels *kernels;
  hk_lattice_type type;
  hk_stop *stop;
  hk_budget budget;
  size_t fixed_bytes;
  double all_taken, all_tested; /* by earlier clusters, for a guess of the threshold */
  double bytes_a_site;          /* that the last clusters needed, or 0 */

  hk_tested tested;
  hk_buffer frontier;
  hk_net_spreader *net; /* NULL, or for a net that no neighbourhood describes */

  hk_growth_samples samples;
  hk_tested_counts *counts;
  cluster clusters[HK_SIDE_BY_SIDE];
  uint64_t masses[HK_SIDE_BY_SIDE]; /* 2^log2_mass of each */
  uint32_t growing;                 /* a bit for each cluster that is not finished */
} grower;

static hk_status reserve_frontier(grower *self) {
  enum { ROOM = HK_MAX((int)HK_BATCH_NEIGHBOURS, (int)HK_PROBE_ROOM) + 1 };
  HK_TRY(hk_buffer_reserve(&self->frontier, (self->flood.frontier_count + ROOM) * sizeof(uint64_t),
                           &self->budget));
  self->flood.frontier = self->frontier.data;
  return HK_OK;
}

static hk_status add_to_frontier(grower *self, uint64_t site) {
  HK_TRY(reserve_frontier(self));
  self->flood.frontier[self->flood.frontier_count++] = site;
  return HK_OK;
}

static hk_status take_lowest(grower *self, uint32_t number) {
  const hk_candidate lowest = hk_heap_pop(&self->clusters[number].perimeter);
  self->flood.taken[number]++;
  return add_to_frontier(self, self->net ? hk_net_far_end(self->net, lowest)
                                         : hk_far_end(&self->flood.bonds, lowest));
}

/* Returns the threshold as guessed, times `factor`. */
static uint64_t cutoff_at(const grower *self, uint32_t number, double factor) {
  const double guess = (self->all_taken + (double)self->flood.taken[number]) /
                       (self->all_tested + (double)self->flood.tested[number]);
  return hk_cutoff(fmin(fmax(guess * factor, 0), 1));
}

static void update_highest_kept(grower *self) {
  uint64_t cutoff = 1;
  for (uint32_t number = 0; number < self->samples.count; number++)
    if (self->growing >> number & 1)
      cutoff = HK_MAX(cutoff, self->flood.discard_cutoff[number]);
  self->flood.highest_kept = (uint32_t)(cutoff - 1);
}

/* Puts a cluster's first site on the frontier. With bonds that site has no mass. */
static hk_status begin(grower *self, uint32_t number, double caution) {
  hk_flood *flood = &self->flood;
  cluster *own = &self->clusters[number];
  const bool sites = self->type.model == HK_SITE;
  uint64_t start = 0;
  own->log2_mass = 0;
  own->caution = caution;
  own->review = own->perimeter.size = flood->accept_cutoff[number] = 0;
  self->masses[number] = 1;
  flood->discard_cutoff[number] = HK_FULL_CUTOFF;
  flood->taken[number] = flood->tested[number] = sites;
  flood->spread[number] = (uint64_t)sites - 1;
  update_highest_kept(self);
  if (self->net) {
    HK_TRY(hk_net_spreader_restart(self->net, flood->draw, hk_mass_at(self->samples.last), &start));
  } else {
    start = hk_growth_start(self->type.dim) | (uint64_t)number
                                                  << flood->stencil_masks.cluster_shift;
    HK_TRY(sites ? hk_tested_add(&self->tested, &flood->stencil_masks, start, &self->budget)
                 : HK_OK);
  }
  return add_to_frontier(self, start);
}

/* Starts a cluster anew whose speculation has failed. */
static hk_status begin_again(grower *self, uint32_t number) {
  hk_flood *flood = &self->flood;
  size_t kept = 0;
  if (!self->net) {
    for (size_t i = 0; i < flood->frontier_count; i++)
      if (hk_cluster_of(flood, flood->frontier[i]) != number)
        flood->frontier[kept++] = flood->frontier[i];
    hk_tested_forget(&self->tested, &flood->stencil_masks, number);
  }
  flood->frontier_count = kept;
  hk_settle_counts(flood);
  return begin(self, number, 2 * self->clusters[number].caution);
}

/* Records a cluster that has reached its next mass, and aims it at the one after. */
static void measure(grower *self, uint32_t number) {
  hk_flood *flood = &self->flood;
  cluster *own = &self->clusters[number];
  const uint64_t taken = flood->taken[number];
  hk_settle_counts(flood);
  self->counts[number].at[own->log2_mass] = flood->tested[number];
  self->masses[number] = 2 * taken;
  own->review = 0;
  if (own->log2_mass++ == self->samples.last) {
    self->growing ^= 1U << number;
  } else if (taken >= HK_FIRST_GUESS_MASS) {
    const double gap = own->caution * hk_discard_gap(self->type.dim, (double)taken);
    flood->discard_cutoff[number] =
        HK_MIN(flood->discard_cutoff[number], cutoff_at(self, number, 1 + gap));
  }
  update_highest_kept(self);
}

static void review_accept_cutoff(grower *self, uint32_t number) {
  hk_flood *flood = &self->flood;
  cluster *own = &self->clusters[number];
  const uint64_t taken = flood->taken[number], mass = self->masses[number];
  own->review = taken + (mass - taken) / 8;
  const double gap = own->caution * hk_accept_gap(self->type.dim, (double)(mass - own->review));
  if (gap < 1 && (double)taken > self->all_taken)
    hk_settle_counts(flood);
  flood->accept_cutoff[number] =
      HK_MIN(cutoff_at(self, number, 1 - gap), flood->discard_cutoff[number]);
}

/* Goes on with a cluster that has no site on the frontier, or has passed its next mass. */
static hk_status advance(grower *self, uint32_t number) {
  hk_flood *flood = &self->flood;
  const cluster *own = &self->clusters[number];
  if (flood->taken[number] > self->masses[number])
    return begin_again(self, number);
  if (flood->taken[number] == self->masses[number])
    measure(self, number);
  if (!(self->growing >> number & 1))
    return HK_OK;
  if (flood->taken[number] >= own->review)
    review_accept_cutoff(self, number);
  if (!hk_heap_has_below(&own->perimeter, flood->discard_cutoff[number])) {
    hk_settle_counts(flood);
    return flood->taken[number] == flood->tested[number] ? hk_nowhere_to_grow(flood->taken[number])
                                                         : begin_again(self, number);
  }
  do
    HK_TRY(take_lowest(self, number));
  while (hk_heap_has_below(&own->perimeter, flood->accept_cutoff[number]));
  return HK_OK;
}

/* Tests the neighbours of one batch of frontier sites. */
static hk_status spread(grower *self) {
  hk_flood *flood = &self->flood;
  HK_TRY(reserve_frontier(self));
  if (self->net) {
    HK_TRY(hk_spread_on_net(self->net, flood));
    flood->spread[0] = flood->taken[0] - flood->frontier_count;
    return HK_OK;
  }
  HK_TRY(hk_tested_reserve(&self->tested, &self->budget));
  (self->type.model == HK_BOND ? self->kernels->spread_by_bonds
                               : self->kernels->spread_by_sites)(flood);
  for (const hk_deferred *met = flood->deferred; met < flood->deferred + flood->deferred_count;
       met++) {
    const uint32_t number = hk_cluster_of(flood, met->site);
    if (met->value < flood->discard_cutoff[number])
      HK_TRY(hk_heap_push(&self->clusters[number].perimeter,
                          (hk_candidate){met->site, met->direction}, met->value, &self->budget));
  }
  return HK_OK;
}

static hk_status grow_side_by_side(grower *self) {
  hk_flood *flood = &self->flood;
  const uint32_t count = self->samples.count;
  hk_flood_turn_to(flood, hk_growth_draw(self->samples.seed, self->samples.first));
  self->growing = (1U << count) - 1;
  flood->frontier_count = 0;
  HK_TRY(self->net ? HK_OK : hk_tested_restart(&self->tested, &self->budget));
  for (uint32_t number = 0; number < count; number++)
    HK_TRY(begin(self, number, 1));
  while (self->growing) {
    HK_TRY(hk_stop_check(self->stop));
    HK_TRY(spread(self));
    uint32_t waiting = 0;
    for (uint32_t number = 0; number < count; number++)
      waiting |= (uint32_t)((flood->taken[number] == flood->spread[number]) |
                            (flood->taken[number] > self->masses[number]))
                 << number;
    for (waiting &= self->growing; waiting; waiting &= waiting - 1)
      HK_TRY(advance(self, (uint32_t)__builtin_ctz(waiting)));
  }
  return HK_OK;
}

static void release_memory(grower *self) {
  hk_tested_release(&self->tested, &self->budget);
  hk_buffer_release(&self->frontier, &self->budget);
  for (size_t number = 0; number < HK_SIDE_BY_SIDE; number++)
    hk_buffer_release(&self->clusters[number].perimeter, &self->budget);
}

/* Several clusters take at most half the memory. Their sample numbers differ in the low word alone.
 */
static uint32_t count_to_grow(const grower *self, hk_growth_samples samples) {
  const double bytes = self->bytes_a_site * (double)hk_mass_at(samples.last);
  const uint64_t most = HK_MIN(hk_clusters_side_by_side(&self->type, samples.last),
                               (UINT64_C(1) << 32) - (uint32_t)samples.first);
  const double fitting = fmax((double)self->budget.limit / 2 / fmax(bytes, 1), 1);
  return (uint32_t)fmin((double)HK_MIN(most, samples.count), fitting);
}

static hk_status grow(hk_growth_engine *engine, hk_growth_samples samples, hk_tested_counts *tested,
                      uint32_t *done) {
  grower *self = (grower *)engine;
  self->counts = tested;
  self->samples = samples;
  self->samples.count = count_to_grow(self, samples);
  *done = 0;
  hk_status status = grow_side_by_side(self);
  if (status == HK_NO_MEMORY && self->samples.count > 1) {
    release_memory(self);
    self->samples.count = 1;
    status = grow_side_by_side(self);
  }
  HK_TRY(status);
  const double mass = (double)hk_mass_at(samples.last);
  for (; *done < self->samples.count; ++*done) {
    self->all_taken += mass;
    self->all_tested += (double)tested[*done].at[samples.last];
  }
  self->bytes_a_site = (hk_grower_memory(engine, 1) - hk_grower_memory(engine, 0)) / (*done * mass);
  return HK_OK;
}

static void free_grower(hk_growth_engine *engine) {
  grower *self = (grower *)engine;
  release_memory(self);
  hk_stencil_masks_free(&self->flood.stencil_masks, &self->flood.bonds);
  hk_net_spreader_free(self->net);
  free(self);
}

/* On a net nearly every probe misses the cache already, and more clusters would only add to that.
 */
uint32_t hk_clusters_side_by_side(const hk_lattice_type *type, int last) {
  if (hk_needs_graph(type) || last >= MOST_LOG2_MASS)
    return 1;
  return HK_MIN(1U << HK_MIN(64 - hk_cluster_shift(type->dim), MOST_LOG2_MASS - last),
                (uint32_t)HK_SIDE_BY_SIDE);
}

double hk_grower_memory(const hk_growth_engine *engine, double factor) {
  const grower *self = (const grower *)engine;
  return (double)self->fixed_bytes + (self->net ? hk_net_spreader_bytes(self->net, factor)
                                                : hk_tested_bytes(&self->tested, factor));
}

hk_status hk_grower_create(hk_lattice_type type, const hk_simd_kernels *kernels, uint64_t memory,
                           hk_stop *stop, hk_growth_engine **engine) {
  grower *made = aligned_alloc(_Alignof(grower), sizeof *made);
  if (!made)
    return hk_out_of_memory();
  memset(made, 0, sizeof *made);
  made->engine = (hk_growth_engine){grow, free_grower};
  made->tested.set = &made->flood.set;
  made->kernels = HK_KERNELS_FOR(kernels->simd, hk_growth_kernels);
  made->stop = stop;
  made->type = type;
  made->budget = (hk_budget){memory, sizeof *made};
  const hk_status status =
      hk_needs_graph(&type)
          ? hk_net_spreader_create(&type, made->kernels, &made->clusters[0].perimeter,
                                   &made->budget, &made->net)
          : hk_stencil_masks_create(type, &made->flood.stencil_masks, &made->flood.bonds);
  made->fixed_bytes = made->budget.used;
  if (status == HK_OK)
    *engine = &made->engine;
  else
    free_grower(&made->engine);
  return status;
}
