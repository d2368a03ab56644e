/* A flood through bonds. Several may lead to one site, so the wet stack and the shore hold their
 * far ends, and a site is marked as visited only when the flood takes it. */
#include "invasion/invasion.h"

static size_t way_count(const hk_invader *invader) {
  return invader->stencil.bond_ways.size / sizeof(hk_bond_way);
}

/* Adds a lane for every `stride`-th way from `first` on. */
static void add_lanes(hk_invader *invader, uint64_t point, size_t first, size_t stride) {
  const hk_packing *packing = &invader->stencil.packing;
  const hk_bond_way *ways = invader->stencil.bond_ways.data;
  const uint64_t site = hk_site_of(packing, point), seed = invader->draw.seed;
  const size_t start = invader->lanes.count, end = way_count(invader);
  uint64_t *restrict owners = invader->lanes.blocks, *restrict ends = invader->lanes.points;
  hk_bond_lanes *restrict bonds = invader->bonds;
  size_t lane = start;
  for (size_t way = first; way < end; way += stride, lane++) {
    owners[lane] = site + ways[way].to_owner;
    ends[lane] = point + ways[way].to_end;
    bonds->seeds[lane] = seed + ways[way].to_seed;
    bonds->ways[lane] = (uint32_t)way;
  }
  invader->lanes.count = lane;
  if (!hk_near_wrap(packing, point))
    return;
  for (size_t i = start; i < lane; i++) {
    ends[i] = hk_wrapped(packing, ends[i]);
    owners[i] = bonds->ways[i] % 2 ? hk_site_of(packing, ends[i]) : site;
  }
}

/* Sends the far ends of the open bonds among the lanes to the flood or the shore. */
static hk_status draw_lanes(hk_invader *invader) {
  const hk_lanes *lanes = &invader->lanes;
  hk_bond_lanes *bonds = invader->bonds;
  const size_t hits = invader->kernels->pick(&invader->draw, lanes->blocks, bonds->seeds,
                                             lanes->count, bonds->values, invader->hits);
  size_t kept = 0;
  for (size_t i = 0; i < hits; i++) {
    const uint32_t lane = invader->hits[i];
    invader->found[kept] =
        (hk_met_site){lanes->points[lane], (uint32_t)bonds->values[lane], bonds->ways[lane]};
    kept += hk_past_first_slice(&invader->stencil.packing, lanes->points[lane]);
  }
  invader->lanes.count = 0;
  return hk_admit(invader, kept);
}

/* The newest wet sites go first, so that far above threshold the flood soon gets there. */
static hk_status take_batch(hk_invader *invader) {
  const hk_packing *packing = &invader->stencil.packing;
  const size_t height = hk_stack_height(&invader->wet);
  const size_t count = HK_MIN(height, hk_ceil_div(HK_FLOOD_LANES, way_count(invader)));
  const hk_met_site *batch = (const hk_met_site *)invader->wet.data + (height - count);
  invader->wet.size = (height - count) * sizeof *batch;
  HK_TRY(hk_visited_reserve(&invader->visited, count, &invader->budget));
  for (size_t i = 0; i < count; i++) {
    invader->homes[i] = hk_visited_home(&invader->visited, batch[i].point);
    __builtin_prefetch((const hk_tile *)invader->visited.slots.data + invader->homes[i], 1);
    invader->arrived |= hk_coordinate(packing, batch[i].point, 0) == packing->side[0] - 1;
  }
  for (size_t i = 0; i < count; i++) {
    if (!hk_visited_add(&invader->visited, invader->homes[i], batch[i].point))
      continue;
    const size_t way_back = invader->lanes.count + (batch[i].way ^ 1);
    add_lanes(invader, batch[i].point, 0, 1);
    invader->lanes.points[way_back] = packing->origin; /* which is never admitted */
  }
  return draw_lanes(invader);
}

/* Until at most `left` wet sites wait. */
static hk_status flood(hk_invader *invader, size_t left) {
  while (!invader->arrived && hk_stack_height(&invader->wet) > left) {
    HK_TRY(hk_stop_check(invader->stop));
    HK_TRY(take_batch(invader));
  }
  return HK_OK;
}

hk_status hk_flood_by_bonds(hk_invader *invader) {
  return flood(invader, 0);
}

/* Every site of the first slice is wet, so only the bonds that leave it matter. */
hk_status hk_start_by_bonds(hk_invader *invader) {
  const hk_packing *packing = &invader->stencil.packing;
  const uint64_t row_sites = packing->side[packing->dim - 1];
  invader->lanes.count = 0;
  for (uint64_t row = packing->origin; hk_coordinate(packing, row, 0) == 0;
       row = hk_next_row(packing, row))
    for (uint64_t point = row; point < row + row_sites; point++) {
      add_lanes(invader, point, invader->stencil.first_way_on, 2);
      if (invader->lanes.count < HK_FLOOD_LANES)
        continue;
      HK_TRY(hk_stop_check(invader->stop));
      HK_TRY(draw_lanes(invader));
      HK_TRY(flood(invader, HK_FLOOD_SITES));
      if (invader->arrived)
        return HK_OK;
    }
  HK_TRY(draw_lanes(invader));
  return flood(invader, 0);
}
