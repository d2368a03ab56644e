/* A flood through sites. Each is marked as visited when it is first drawn. */
#include <string.h>

#include "invasion/invasion.h"

/* Draws the field for the probes, and returns the number of words of occupancy. */
static size_t draw_probes(hk_invader *invader) {
  const size_t probes = invader->probes.count;
  invader->kernels->probe(&invader->draw, invader->probes.blocks,
                          hk_ceil_div(probes, HK_GROUP_BLOCKS), invader->occupied, invader->values);
  return hk_ceil_div(probes * HK_BLOCK_SITES, 64);
}

/* Fills `found` with the occupied neighbours among the probes, and starts to fetch their tiles. */
static hk_status find_neighbours(hk_invader *invader, size_t *count) {
  const hk_probes *probes = &invader->probes;
  const size_t words = draw_probes(invader);
  memset(probes->directions + HK_BLOCK_SITES * probes->count, 0, 64);
  invader->kernels->pack(probes->directions, words, HK_NON_ZERO, invader->wanted);
  for (size_t i = 0; i < words; i++)
    invader->occupied[i] &= invader->wanted[i];
  const size_t hits = invader->kernels->list_unordered(invader->occupied, words, invader->hits);
  HK_TRY(hk_visited_reserve(&invader->visited, hits, &invader->budget));

  const hk_packing packing = invader->stencil.packing;
  const hk_visited visited = invader->visited;
  size_t kept = 0;
  for (size_t i = 0; i < hits; i++) {
    const uint32_t hit = invader->hits[i];
    const uint64_t point = probes->points[hit / HK_BLOCK_SITES] + hit % HK_BLOCK_SITES;
    const size_t home = hk_visited_home(&visited, point);
    __builtin_prefetch((const hk_tile *)visited.slots.data + home, 1);
    invader->found[kept] = (hk_met_site){point, invader->values[hit], probes->directions[hit]};
    invader->homes[kept] = home;
    kept += hk_past_first_slice(&packing, point);
  }
  *count = kept;
  return HK_OK;
}

static size_t keep_unvisited(hk_invader *invader, size_t count) {
  hk_visited visited = invader->visited;
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    const hk_met_site site = invader->found[kept] = invader->found[i];
    kept += hk_visited_add(&visited, invader->homes[i], site.point);
  }
  invader->visited.tiles = visited.tiles;
  return kept;
}

/* Lists the probes for a batch of frontier sites, unless one is in the last slice. The newest go
 * first, so that far above threshold the flood soon gets there. */
static void take_batch(hk_invader *invader) {
  const hk_stencil *stencil = &invader->stencil;
  const hk_met_site *frontier = invader->frontier.data;
  size_t height = hk_stack_height(&invader->frontier), runs = 0, tabled = 0;
  invader->probes.count = 0;
  while (height > 0 && runs < HK_FLOOD_SITES && tabled + invader->probes.count < HK_FLOOD_PROBES) {
    const hk_met_site site = frontier[--height];
    if (hk_coordinate(&stencil->packing, site.point, 0) == stencil->packing.side[0] - 1) {
      invader->arrived = true;
      return;
    }
    if (hk_near_wrap(&stencil->packing, site.point)) {
      hk_stencil_wrap(stencil, site.point, &invader->probes);
    } else {
      invader->runs[runs] = hk_stencil_run(stencil, site.point, site.direction);
      tabled += invader->runs[runs++].count;
    }
  }
  invader->frontier.size = height * sizeof *frontier;
  HK_KERNELS_FOR(invader->kernels->simd, hk_invasion_kernels)
      ->append_probes(&stencil->tables, invader->runs, runs, &invader->probes);
}

/* Until at most `left` frontier sites wait. */
static hk_status flood(hk_invader *invader, size_t left) {
  while (hk_stack_height(&invader->frontier) > left) {
    HK_TRY(hk_stop_check(invader->stop));
    take_batch(invader);
    if (invader->arrived)
      return HK_OK;
    size_t count;
    HK_TRY(find_neighbours(invader, &count));
    HK_TRY(hk_admit(invader, keep_unvisited(invader, count)));
  }
  return HK_OK;
}

/* Every site of the first slice is met here, so none of them need enter the visited set. */
hk_status hk_start_by_sites(hk_invader *invader) {
  const hk_packing *packing = &invader->stencil.packing;
  const uint64_t sites = packing->stride[0], row_sites = packing->side[packing->dim - 1];
  const uint64_t blocks = hk_ceil_div(sites, HK_BLOCK_SITES);
  uint64_t row_point = packing->origin, row_site = 0;
  for (uint64_t block = 0; block < blocks && !invader->arrived; block += HK_FLOOD_PROBES) {
    HK_TRY(hk_stop_check(invader->stop));
    invader->probes.count = HK_MIN(HK_FLOOD_PROBES, blocks - block);
    for (size_t probe = 0; probe < invader->probes.count; probe++)
      invader->probes.blocks[probe] = block + probe;
    const size_t hits =
        invader->kernels->list_rising(invader->occupied, draw_probes(invader), invader->hits);
    size_t count = 0;
    for (; count < hits; count++) {
      const uint32_t hit = invader->hits[count];
      const uint64_t site = block * HK_BLOCK_SITES + hit;
      if (site >= sites)
        break;
      for (; site >= row_site + row_sites; row_site += row_sites)
        row_point = hk_next_row(packing, row_point);
      invader->found[count] =
          (hk_met_site){row_point + (site - row_site), invader->values[hit], HK_DIRECTION_START};
    }
    HK_TRY(hk_admit(invader, count));
    /* The last sites of a flood would make short batches, so they wait for the next piece. */
    HK_TRY(flood(invader, block + HK_FLOOD_PROBES < blocks ? HK_FLOOD_SITES : 0));
  }
  return HK_OK;
}

hk_status hk_flood_by_sites(hk_invader *invader) {
  return flood(invader, 0);
}
