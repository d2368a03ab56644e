/* Invasion percolation from one site, with speculation. Only the cluster at each mass 2^k matters,
 * not the order in which its sites were taken. So the grower speculates twice and checks both
 * guesses exactly. If one fails, it grows the cluster again with more caution.
 *
 * Sites below the *accept cutoff*, a little under the threshold, are taken in batches, in any
 * order. Once none is left on the perimeter, the cluster is what one site at a time would have
 * given. The guess is that this happens before the next mass 2^k.
 *
 * Sites above the *discard cutoff*, a little over the threshold, are not queued. The guess is that
 * the perimeter always has a lower site. All of this holds for bonds as for sites. */
#include "growth/grower.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "growth/bonds.h"
#include "growth/on_net.h"
#include "growth/tested.h"

/* The gaps to the threshold are relative, in units of n^-sigma for the n sites still to take
 * (accept cutoff) or taken (discard cutoff). The speculation then fails for a few clusters in a
 * hundred, mostly at little cost. Floods are wide enough to fill their batches at LEAST_GAP. */
#define ACCEPT_CUTOFF_GAP 3.0
#define DISCARD_CUTOFF_GAP 4.0
#define LEAST_GAP 0.002
enum { FIRST_GUESS_MASS = 16 };

struct hk_grower {
  hk_flood flood;
  const hk_simd_kernels *kernels;
  hk_stop *stop;
  hk_budget budget;
  double all_taken, all_tested; /* by earlier clusters, for a guess of the threshold */

  hk_tested tested;
  hk_heap perimeter;
  hk_buffer frontier;
  /* For a net that no neighbourhood describes; and else for bonds. Otherwise they are NULL. */
  hk_net_spreader *net;
  hk_bond_spreader *bonds;
  hk_model model;
  hk_draw draw;
  size_t fixed_bytes;
  int dim;
  bool lost;
};

static hk_status reserve_frontier(hk_grower *self) {
  HK_TRY(hk_buffer_reserve(
      &self->frontier,
      (self->flood.frontier_count + HK_MAX((int)HK_BATCH_NEIGHBOURS, (int)HK_PROBE_ROOM) + 1) *
          sizeof(uint64_t),
      &self->budget));
  self->flood.frontier = self->frontier.data;
  return HK_OK;
}

static hk_status add_to_frontier(hk_grower *self, uint64_t site) {
  HK_TRY(reserve_frontier(self));
  self->flood.frontier[self->flood.frontier_count++] = site;
  return HK_OK;
}

static hk_status take_lowest(hk_grower *self) {
  const hk_candidate lowest = hk_heap_pop(&self->perimeter);
  self->flood.taken++;
  return add_to_frontier(self, self->net     ? hk_net_far_end(self->net, lowest)
                               : self->bonds ? hk_far_end(self->bonds, lowest)
                                             : lowest.site);
}

static hk_status spread_by_sites(hk_grower *self) {
  hk_flood *flood = &self->flood;
  HK_KERNELS_FOR(self->kernels->simd, hk_growth_kernels)->spread(flood);
  for (size_t i = 0; i < flood->deferred_count; i++)
    HK_TRY(hk_heap_push(&self->perimeter, (hk_candidate){flood->deferred[i], 0},
                        flood->deferred_values[i], &self->budget));
  return HK_OK;
}

static hk_status spread(hk_grower *self, uint64_t mass) {
  hk_flood *flood = &self->flood;
  while (flood->frontier_count > 0 && flood->taken <= mass) {
    HK_TRY(hk_stop_check(self->stop));
    HK_TRY(reserve_frontier(self));
    if (self->net) {
      HK_TRY(hk_spread_on_net(self->net, flood));
      continue;
    }
    HK_TRY(hk_tested_reserve(&self->tested, &self->budget));
    HK_TRY(self->bonds ? hk_spread_by_bonds(self->bonds, self->kernels, flood, &self->perimeter,
                                            &self->budget)
                       : spread_by_sites(self));
  }
  self->lost = flood->taken > mass;
  return HK_OK;
}

/* The threshold as guessed, times `factor`. */
static uint64_t cutoff_at(const hk_grower *self, double factor) {
  const double guess = (self->all_taken + (double)self->flood.taken) /
                       (self->all_tested + (double)self->flood.tested);
  return hk_cutoff(fmin(fmax(guess * factor, 0), 1));
}

static hk_status reach(hk_grower *self, uint64_t mass, double caution) {
  hk_flood *flood = &self->flood;
  const double sigma = hk_sigma_of(self->dim);
  const uint64_t discard_cutoff =
      cutoff_at(self, 1 + caution * DISCARD_CUTOFF_GAP * pow((double)flood->taken, -sigma));
  if (flood->taken >= FIRST_GUESS_MASS)
    flood->discard_cutoff = HK_MIN(flood->discard_cutoff, discard_cutoff);
  for (uint64_t review = 0; flood->taken < mass && !self->lost;) {
    if (flood->taken >= review) {
      review = flood->taken + (mass - flood->taken) / 8;
      const double gap =
          fmax(caution * ACCEPT_CUTOFF_GAP * pow((double)(mass - review), -sigma), LEAST_GAP);
      flood->accept_cutoff = HK_MIN(cutoff_at(self, 1 - gap), flood->discard_cutoff);
    }
    self->lost = !hk_heap_has_below(&self->perimeter, flood->discard_cutoff);
    if (self->lost)
      return flood->taken == flood->tested ? hk_nowhere_to_grow(flood->taken) : HK_OK;
    do
      HK_TRY(take_lowest(self));
    while (hk_heap_has_below(&self->perimeter, flood->accept_cutoff));
    HK_TRY(spread(self, mass));
  }
  return HK_OK;
}

static hk_status attempt(hk_grower *self, int last, double caution, uint64_t *tested) {
  hk_flood *flood = &self->flood;
  uint64_t start = self->net ? 0 : hk_growth_start(self->dim);
  flood->accept_cutoff = flood->frontier_count = self->perimeter.size = 0;
  flood->discard_cutoff = HK_FULL_CUTOFF;
  flood->taken = flood->tested = self->model == HK_SITE;
  HK_TRY(self->net ? hk_net_spreader_restart(self->net, self->draw, hk_mass_at(last), &start)
                   : hk_tested_restart(&self->tested, &flood->stencil_masks, start, &self->budget));
  if (!self->net && self->model == HK_SITE)
    hk_tile_add(&flood->stencil_masks, &flood->set.tiles[1], start);
  HK_TRY(add_to_frontier(self, start));
  HK_TRY(spread(self, 1));
  for (int log2_mass = 0; log2_mass <= last && !self->lost; log2_mass++) {
    HK_TRY(reach(self, hk_mass_at(log2_mass), caution));
    tested[log2_mass] = flood->tested;
  }
  return HK_OK;
}

static void turn_to(hk_flood *flood, hk_draw draw) {
  for (uint32_t half = 0; half < 2; half++) {
    flood->subsequence[half] = (uint32_t)(draw.subsequence >> 32 * half);
    for (uint32_t round = 0; round < HK_PHILOX_ROUNDS; round++)
      flood->keys[round][half] =
          (uint32_t)(draw.seed >> 32 * half) + round * (half ? HK_PHILOX_W1 : HK_PHILOX_W0);
  }
}

hk_status hk_grow(hk_grower *grower, uint64_t seed, uint64_t sample, int last, uint64_t *tested) {
  grower->draw = hk_growth_draw(seed, sample);
  turn_to(&grower->flood, grower->draw);
  if (grower->bonds)
    hk_bond_spreader_turn_to(grower->bonds, grower->draw);
  double caution = 1;
  do {
    HK_TRY(attempt(grower, last, caution, tested));
    caution *= 2;
  } while (grower->lost);
  grower->all_taken += (double)grower->flood.taken;
  grower->all_tested += (double)grower->flood.tested;
  return HK_OK;
}

double hk_grower_memory(const hk_grower *grower, double factor) {
  return (double)grower->fixed_bytes + (grower->net ? hk_net_spreader_bytes(grower->net, factor)
                                                    : hk_tested_bytes(&grower->tested, factor));
}

static hk_status prepare_tiles(hk_grower *self, const hk_lattice_type *type) {
  size_t bytes = 0;
  HK_TRY(hk_stencil_masks_create(*type, &self->flood.stencil_masks));
  if (type->model == HK_BOND)
    HK_TRY(hk_bond_spreader_create(type, &self->bonds, &bytes));
  self->budget.used += bytes;
  return HK_OK;
}

hk_status hk_grower_create(hk_lattice_type type, const hk_simd_kernels *kernels, uint64_t memory,
                           hk_stop *stop, hk_grower **grower) {
  hk_grower *made = aligned_alloc(_Alignof(hk_grower), sizeof *made);
  if (!made)
    return hk_out_of_memory();
  memset(made, 0, sizeof *made);
  made->tested.set = &made->flood.set;
  made->kernels = kernels;
  made->stop = stop;
  made->dim = type.dim;
  made->model = type.model;
  made->budget = (hk_budget){memory, sizeof *made};
  const hk_status status =
      hk_needs_graph(&type)
          ? hk_net_spreader_create(&type, HK_KERNELS_FOR(kernels->simd, hk_growth_kernels),
                                   &made->perimeter, &made->budget, &made->net)
          : prepare_tiles(made, &type);
  made->fixed_bytes = made->budget.used;
  if (status == HK_OK)
    *grower = made;
  else
    hk_grower_free(made);
  return status;
}

void hk_grower_free(hk_grower *grower) {
  if (!grower)
    return;
  hk_stencil_masks_free(&grower->flood.stencil_masks);
  hk_tested_free(&grower->tested);
  hk_buffer_release(&grower->perimeter, NULL);
  hk_buffer_release(&grower->frontier, NULL);
  hk_net_spreader_free(grower->net);
  free(grower->bonds);
  free(grower);
}
