#include "invasion/invader.h"

#include <math.h>
#include <stdlib.h>

#include "invasion/invasion.h"

/* With a grid, the level takes only its cuts; without, every value. */
static hk_status invade(hk_invader *invader, uint64_t seed, uint64_t sample, const hk_cuts *grid) {
  const uint32_t length = (uint32_t)invader->stencil.packing.side[0];
  invader->draw =
      hk_draw_of(seed, length, sample, grid ? grid->cuts[grid->count - 1] : HK_FULL_CUT);
  hk_shore_reset(&invader->shore, grid ? grid->cuts[0] : 0);
  invader->arrived = invader->bonds && length == 1; /* then any site spans, whatever is open */
  invader->wet.size = 0;
  if (invader->draw.cut == 0 || invader->arrived)
    return HK_OK;
  HK_TRY(hk_visited_clear(&invader->visited, &invader->budget));
  HK_TRY((invader->bonds ? hk_start_by_bonds : hk_start_by_sites)(invader));
  for (uint32_t lowest; !invader->arrived && hk_shore_lowest(&invader->shore, &lowest);) {
    const uint64_t level = grid ? grid->cuts[hk_place_of(*grid, lowest)] : (uint64_t)lowest + 1;
    HK_TRY(hk_shore_raise(&invader->shore, level, &invader->wet, &invader->budget));
    HK_TRY((invader->bonds ? hk_flood_by_bonds : hk_flood_by_sites)(invader));
  }
  return HK_OK;
}

static hk_status place(hk_placer *placer, uint64_t seed, uint64_t sample, uint32_t count,
                       hk_cuts grid, uint32_t *places) {
  hk_invader *invader = (hk_invader *)placer;
  for (uint32_t i = 0; i < count; i++) {
    HK_TRY(invade(invader, seed, sample + i, &grid));
    const uint64_t level = invader->shore.level;
    places[i] = !invader->arrived ? grid.count : level > 0 ? hk_place_of(grid, level - 1) : 0;
  }
  return HK_OK;
}

static hk_status critical_value(hk_placer *placer, uint64_t seed, uint64_t sample,
                                uint64_t *value) {
  hk_invader *invader = (hk_invader *)placer;
  HK_TRY(invade(invader, seed, sample, NULL));
  *value = invader->arrived ? HK_MAX(invader->shore.level, 1) - 1 : HK_FULL_CUT;
  return HK_OK;
}

/* A flood holds the occupied sites of a slice for each doubling of the depth, and its table grows
 * by doubling. */
double hk_invader_memory(const hk_lattice *lattice, uint64_t max_cut) {
  const double p = lattice->family.model == HK_BOND ? 1 : (double)max_cut / (double)HK_FULL_CUT;
  const double length = lattice->side[0];
  const double slices = fmin(length, 1 + 1.4 * log2(length));
  const double tiles = (double)lattice->slice_sites * slices * fmin(p / 2, 1.0 / 48);
  const double lanes = lattice->family.model == HK_BOND ? sizeof(hk_bond_lanes) : 0;
  return sizeof(hk_invader) + lanes + 4 * sizeof(hk_tile) * tiles;
}

static void free_invader(hk_placer *placer) {
  hk_invader *invader = (hk_invader *)placer;
  hk_stencil_free(&invader->stencil);
  hk_lanes_free(&invader->lanes);
  hk_buffer_release(&invader->visited.slots, NULL);
  hk_shore_free(&invader->shore);
  hk_buffer_release(&invader->wet, NULL);
  free(invader->bonds);
  free(invader);
}

hk_status hk_require_invadable(const hk_family *family) {
  if (family->boundary == HK_TORUS)
    return hk_fail(HK_BAD_INPUT, "invasion finds spanning, and a torus has no ends to span; use "
                                 "--method label, or leave the choice to auto");
  return HK_OK;
}

hk_status hk_invader_create(const hk_lattice *lattice, const hk_simd_kernels *kernels,
                            uint64_t memory, hk_stop *stop, hk_placer **placer) {
  HK_TRY(hk_require_invadable(&lattice->family));
  hk_invader *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->placer = (hk_placer){place, critical_value, free_invader, 1};
  made->kernels = kernels;
  made->stop = stop;
  made->budget = (hk_budget){memory, sizeof *made};
  hk_status status = hk_stencil_create(lattice, &made->stencil);
  if (status == HK_OK)
    status = hk_lanes_create(HK_MAX_LANES, &made->lanes);
  if (status == HK_OK && lattice->family.model == HK_BOND) {
    made->bonds = calloc(1, sizeof *made->bonds);
    made->budget.used += sizeof *made->bonds;
    status = made->bonds ? HK_OK : hk_out_of_memory();
  }
  if (status != HK_OK) {
    free_invader(&made->placer);
    return status;
  }
  hk_visited_init(&made->visited, &made->stencil.packing);
  *placer = &made->placer;
  return HK_OK;
}
