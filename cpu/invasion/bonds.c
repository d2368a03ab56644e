/* Invasion through bonds. Several bonds may lead to one site, so the frontier and the perimeter
 * hold their far ends, and a site is marked as visited only when the flood takes it. */
#include "invasion/invasion.h"

static size_t direction_count(const hk_invader *invader) {
  return invader->stencil.bond_directions.size / sizeof(hk_bond_direction);
}

/* Adds a probe for every `stride`-th direction from `first` on. */
static void add_probes(hk_invader *invader, uint64_t point, size_t first, size_t stride) {
  const hk_packing *packing = &invader->stencil.packing;
  const hk_bond_direction *directions = invader->stencil.bond_directions.data;
  const uint64_t site = hk_site_of(packing, point), seed = invader->draw.seed;
  const size_t start = invader->probes.count, end = direction_count(invader);
  uint64_t *restrict owners = invader->probes.blocks, *restrict ends = invader->probes.points;
  hk_bond_probes *restrict bonds = invader->bonds;
  size_t probe = start;
  for (size_t direction = first; direction < end; direction += stride, probe++) {
    owners[probe] = site + directions[direction].to_owner;
    ends[probe] = point + directions[direction].to_end;
    bonds->seeds[probe] = seed + directions[direction].to_seed;
    bonds->directions[probe] = (uint32_t)direction;
  }
  invader->probes.count = probe;
  if (!hk_near_wrap(packing, point))
    return;
  for (size_t i = start; i < probe; i++) {
    ends[i] = hk_wrapped(packing, ends[i]);
    owners[i] = bonds->directions[i] % 2 ? hk_site_of(packing, ends[i]) : site;
  }
}

/* Sends the far ends of the open bonds among the probes to the frontier or the perimeter. */
static hk_status draw_probes(hk_invader *invader) {
  const hk_probes *probes = &invader->probes;
  hk_bond_probes *bonds = invader->bonds;
  const size_t hits = invader->kernels->pick(&invader->draw, probes->blocks, bonds->seeds,
                                             probes->count, bonds->values, invader->hits);
  size_t kept = 0;
  for (size_t i = 0; i < hits; i++) {
    const uint32_t probe = invader->hits[i];
    invader->found[kept] = (hk_met_site){probes->points[probe], (uint32_t)bonds->values[probe],
                                         bonds->directions[probe]};
    kept += hk_past_first_slice(&invader->stencil.packing, probes->points[probe]);
  }
  invader->probes.count = 0;
  return hk_admit(invader, kept);
}

/* The newest frontier sites go first, so that far above threshold the flood soon gets there. */
static hk_status take_batch(hk_invader *invader) {
  const hk_packing *packing = &invader->stencil.packing;
  const size_t height = hk_stack_height(&invader->frontier);
  const size_t count = HK_MIN(height, hk_ceil_div(HK_FLOOD_PROBES, direction_count(invader)));
  const hk_met_site *batch = (const hk_met_site *)invader->frontier.data + (height - count);
  invader->frontier.size = (height - count) * sizeof *batch;
  HK_TRY(hk_visited_reserve(&invader->visited, count, &invader->budget));
  for (size_t i = 0; i < count; i++) {
    invader->homes[i] = hk_visited_home(&invader->visited, batch[i].point);
    __builtin_prefetch((const hk_tile *)invader->visited.slots.data + invader->homes[i], 1);
    invader->arrived |= hk_coordinate(packing, batch[i].point, 0) == packing->side[0] - 1;
  }
  for (size_t i = 0; i < count; i++) {
    if (!hk_visited_add(&invader->visited, invader->homes[i], batch[i].point))
      continue;
    const size_t direction_back = invader->probes.count + (batch[i].direction ^ 1);
    add_probes(invader, batch[i].point, 0, 1);
    invader->probes.points[direction_back] = packing->origin; /* which is never admitted */
  }
  return draw_probes(invader);
}

/* Until at most `left` frontier sites wait. */
static hk_status flood(hk_invader *invader, size_t left) {
  while (!invader->arrived && hk_stack_height(&invader->frontier) > left) {
    HK_TRY(hk_stop_check(invader->stop));
    HK_TRY(take_batch(invader));
  }
  return HK_OK;
}

hk_status hk_flood_by_bonds(hk_invader *invader) {
  return flood(invader, 0);
}

/* Every site of the first slice is invaded from the start, so only the bonds that leave it matter.
 */
hk_status hk_start_by_bonds(hk_invader *invader) {
  const hk_packing *packing = &invader->stencil.packing;
  const uint64_t row_sites = packing->side[packing->dim - 1];
  invader->probes.count = 0;
  for (uint64_t row = packing->origin; hk_coordinate(packing, row, 0) == 0;
       row = hk_next_row(packing, row))
    for (uint64_t point = row; point < row + row_sites; point++) {
      add_probes(invader, point, invader->stencil.first_direction_on, 2);
      if (invader->probes.count < HK_FLOOD_PROBES)
        continue;
      HK_TRY(hk_stop_check(invader->stop));
      HK_TRY(draw_probes(invader));
      HK_TRY(flood(invader, HK_FLOOD_SITES));
      if (invader->arrived)
        return HK_OK;
    }
  HK_TRY(draw_probes(invader));
  return flood(invader, 0);
}
