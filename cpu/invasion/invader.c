#include "invasion/invader.h"

#include <math.h>
#include <stdlib.h>

#include "invasion/invasion.h"

/* With a grid, the accept cutoff rises only through the grid's cutoffs; without one, through every
 * value. */
static hk_status invade(hk_invader *invader, uint64_t seed, uint64_t sample,
                        const hk_cutoffs *grid) {
  const uint32_t length = (uint32_t)invader->stencil.packing.side[0];
  invader->draw =
      hk_draw_of(seed, length, sample, grid ? grid->cutoffs[grid->count - 1] : HK_FULL_CUTOFF);
  hk_perimeter_reset(&invader->perimeter, grid ? grid->cutoffs[0] : 0);
  invader->arrived = invader->bonds && length == 1; /* then any site spans, whatever is open */
  invader->frontier.size = 0;
  if (invader->draw.cutoff == 0 || invader->arrived)
    return HK_OK;
  HK_TRY(hk_visited_clear(&invader->visited, &invader->budget));
  HK_TRY((invader->bonds ? hk_start_by_bonds : hk_start_by_sites)(invader));
  for (uint32_t lowest; !invader->arrived && hk_perimeter_lowest(&invader->perimeter, &lowest);) {
    const uint64_t accept_cutoff =
        grid ? grid->cutoffs[hk_onset_of(*grid, lowest)] : (uint64_t)lowest + 1;
    HK_TRY(hk_perimeter_raise(&invader->perimeter, accept_cutoff, &invader->frontier,
                              &invader->budget));
    HK_TRY((invader->bonds ? hk_flood_by_bonds : hk_flood_by_sites)(invader));
  }
  return HK_OK;
}

static hk_status onset(hk_onset_finder *onset_finder, uint64_t seed, uint64_t sample,
                       uint32_t count, hk_cutoffs grid, uint32_t *onsets) {
  hk_invader *invader = (hk_invader *)onset_finder;
  for (uint32_t i = 0; i < count; i++) {
    HK_TRY(invade(invader, seed, sample + i, &grid));
    const uint64_t accept_cutoff = invader->perimeter.accept_cutoff;
    onsets[i] = !invader->arrived   ? grid.count
                : accept_cutoff > 0 ? hk_onset_of(grid, accept_cutoff - 1)
                                    : 0;
  }
  return HK_OK;
}

static hk_status critical_value(hk_onset_finder *onset_finder, uint64_t seed, uint64_t sample,
                                uint64_t *value) {
  hk_invader *invader = (hk_invader *)onset_finder;
  HK_TRY(invade(invader, seed, sample, NULL));
  *value = invader->arrived ? HK_MAX(invader->perimeter.accept_cutoff, 1) - 1 : HK_FULL_CUTOFF;
  return HK_OK;
}

/* A flood holds the occupied sites of a slice for each doubling of the depth, and its table grows
 * by doubling. */
double hk_invader_memory(const hk_lattice *lattice, uint64_t max_cutoff) {
  const double p = lattice->type.model == HK_BOND ? 1 : (double)max_cutoff / (double)HK_FULL_CUTOFF;
  const double length = lattice->side[0];
  const double slices = fmin(length, 1 + 1.4 * log2(length));
  const double tiles = (double)lattice->slice_sites * slices * fmin(p / 2, 1.0 / 48);
  const double probes = lattice->type.model == HK_BOND ? sizeof(hk_bond_probes) : 0;
  return sizeof(hk_invader) + probes + 4 * sizeof(hk_tile) * tiles;
}

static void free_invader(hk_onset_finder *onset_finder) {
  hk_invader *invader = (hk_invader *)onset_finder;
  hk_stencil_free(&invader->stencil);
  hk_probes_free(&invader->probes);
  hk_buffer_release(&invader->visited.slots, NULL);
  hk_perimeter_free(&invader->perimeter);
  hk_buffer_release(&invader->frontier, NULL);
  free(invader->bonds);
  free(invader);
}

hk_status hk_require_invadable(const hk_lattice_type *type) {
  if (type->boundary == HK_TORUS)
    return hk_fail(HK_BAD_INPUT, "invasion finds spanning, and a torus has no ends to span; use "
                                 "--method label, or leave the choice to auto");
  if (hk_needs_graph(type))
    return hk_fail(HK_BAD_INPUT, "the boxes of this net are only labelled; use --method label, or "
                                 "leave the choice to auto");
  return HK_OK;
}

hk_status hk_invader_create(const hk_lattice *lattice, const hk_simd_kernels *kernels,
                            uint64_t memory, hk_stop *stop, hk_onset_finder **onset_finder) {
  HK_TRY(hk_require_invadable(&lattice->type));
  hk_invader *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->onset_finder = (hk_onset_finder){onset, critical_value, free_invader, 1};
  made->kernels = kernels;
  made->stop = stop;
  made->budget = (hk_budget){memory, sizeof *made};
  hk_status status = hk_stencil_create(lattice, &made->stencil);
  if (status == HK_OK)
    status = hk_probes_create(HK_MAX_PROBES, &made->probes);
  if (status == HK_OK && lattice->type.model == HK_BOND) {
    made->bonds = calloc(1, sizeof *made->bonds);
    made->budget.used += sizeof *made->bonds;
    status = made->bonds ? HK_OK : hk_out_of_memory();
  }
  if (status != HK_OK) {
    free_invader(&made->onset_finder);
    return status;
  }
  hk_visited_init(&made->visited, &made->stencil.packing);
  *onset_finder = &made->onset_finder;
  return HK_OK;
}
