#include "invade/invader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "invade/shore.h"
#include "invade/visited.h"

/* A batch is long enough to fill the vectors and overlap cache misses. It may be passed by one
 * site's neighbours, at most 4,196. */
enum { BATCH_SITES = 128, BATCH_LANES = 512, MAX_LANES = HK_CHUNK_BITS / HK_BLOCK_SITES };

typedef struct {
  hk_placer placer;
  const hk_kernels *kernels;
  hk_stop *stop;
  hk_budget budget;
  hk_stencil stencil;
  hk_lanes lanes;

  hk_draw draw; /* sites at or above its cut never matter */
  bool arrived;
  hk_visited visited;
  hk_shore shore;
  hk_site_stack wet; /* flooded sites whose neighbours are not drawn yet */

  hk_lane_run runs[BATCH_SITES];
  uint64_t occupied[HK_CHUNK_WORDS + HK_VECTOR_SLACK], wanted[HK_CHUNK_WORDS];
  uint32_t values[HK_CHUNK_BITS], hits[HK_CHUNK_BITS + HK_VECTOR_SLACK];
  hk_met_site found[HK_CHUNK_BITS];
  size_t homes[HK_CHUNK_BITS]; /* of those, in the visited set */
} hk_invader;

/* Sends the first `count` sites found to the flood or the shore. */
static hk_status admit(hk_invader *invader, size_t count) {
  HK_TRY(hk_buffer_reserve(&invader->wet, invader->wet.size + count * sizeof(hk_met_site),
                           &invader->budget));
  hk_met_site *wet = invader->wet.data, *found = invader->found;
  const uint64_t level = invader->shore.level;
  size_t height = hk_stack_height(&invader->wet), dry = 0;
  for (size_t i = 0; i < count; i++) {
    const hk_met_site site = wet[height] = found[dry] = found[i];
    height += site.value < level;
    dry += site.value >= level;
  }
  invader->wet.size = height * sizeof *wet;
  for (size_t i = 0; i < dry; i++)
    HK_TRY(hk_shore_add(&invader->shore, found[i], &invader->budget));
  return HK_OK;
}

/* Draws the lanes, and returns the number of words of occupancy. */
static size_t draw_lanes(hk_invader *invader) {
  const size_t lanes = invader->lanes.count;
  invader->kernels->probe(&invader->draw, invader->lanes.blocks,
                          hk_ceil_div(lanes, HK_GROUP_BLOCKS), invader->occupied, invader->values);
  return hk_ceil_div(lanes * HK_BLOCK_SITES, 64);
}

/* Fills `found` with the occupied neighbours in the lanes, and starts to fetch their tiles. */
static hk_status find_neighbours(hk_invader *invader, size_t *count) {
  const hk_lanes *lanes = &invader->lanes;
  const size_t words = draw_lanes(invader);
  memset(lanes->ways + HK_BLOCK_SITES * lanes->count, 0, 64);
  invader->kernels->pack(lanes->ways, words, HK_NON_ZERO, invader->wanted);
  for (size_t i = 0; i < words; i++)
    invader->occupied[i] &= invader->wanted[i];
  const size_t hits = invader->kernels->list_unordered(invader->occupied, words, invader->hits);
  HK_TRY(hk_visited_reserve(&invader->visited, hits, &invader->budget));

  const hk_packing packing = invader->stencil.packing;
  const hk_visited visited = invader->visited;
  size_t kept = 0;
  for (size_t i = 0; i < hits; i++) {
    const uint32_t hit = invader->hits[i];
    const uint64_t point = lanes->points[hit / HK_BLOCK_SITES] + hit % HK_BLOCK_SITES;
    const size_t home = hk_visited_home(&visited, point);
    __builtin_prefetch((const hk_tile *)visited.slots.data + home, 1);
    invader->found[kept] = (hk_met_site){point, invader->values[hit], lanes->ways[hit]};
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

/* Fills the lanes for a batch of wet sites, unless one is in the last slice. The newest go first,
 * so that far above threshold the flood soon gets there. */
static void take_batch(hk_invader *invader) {
  const hk_stencil *stencil = &invader->stencil;
  const hk_met_site *wet = invader->wet.data;
  size_t height = hk_stack_height(&invader->wet), runs = 0, tabled = 0;
  invader->lanes.count = 0;
  while (height > 0 && runs < BATCH_SITES && tabled + invader->lanes.count < BATCH_LANES) {
    const hk_met_site site = wet[--height];
    if (hk_coordinate(&stencil->packing, site.point, 0) == stencil->packing.side[0] - 1) {
      invader->arrived = true;
      return;
    }
    if (hk_near_wrap(&stencil->packing, site.point)) {
      hk_stencil_wrap(stencil, site.point, &invader->lanes);
    } else {
      invader->runs[runs] = hk_stencil_run(stencil, site.point, site.way);
      tabled += invader->runs[runs++].count;
    }
  }
  invader->wet.size = height * sizeof *wet;
  invader->kernels->append_lanes(&stencil->tables, invader->runs, runs, &invader->lanes);
}

/* Until at most `left` wet sites wait. */
static hk_status flood(hk_invader *invader, size_t left) {
  while (hk_stack_height(&invader->wet) > left) {
    HK_TRY(hk_stop_check(invader->stop));
    take_batch(invader);
    if (invader->arrived)
      return HK_OK;
    size_t count;
    HK_TRY(find_neighbours(invader, &count));
    HK_TRY(admit(invader, keep_unvisited(invader, count)));
  }
  return HK_OK;
}

static uint64_t next_row(const hk_packing *packing, uint64_t point) {
  for (int axis = packing->dim - 2;; axis--) {
    point += UINT64_C(1) << packing->shift[axis];
    if (axis == 0 || hk_coordinate(packing, point, axis) < packing->side[axis])
      return point;
    point -= packing->side[axis] << packing->shift[axis];
  }
}

/* Every site of the first slice is met here, so none of them need enter the visited set. */
static hk_status flood_from_first_slice(hk_invader *invader) {
  const hk_packing *packing = &invader->stencil.packing;
  const uint64_t sites = packing->stride[0], row_sites = packing->side[packing->dim - 1];
  const uint64_t blocks = hk_ceil_div(sites, HK_BLOCK_SITES);
  uint64_t row_point = packing->origin, row_site = 0;
  for (uint64_t block = 0; block < blocks && !invader->arrived; block += BATCH_LANES) {
    HK_TRY(hk_stop_check(invader->stop));
    invader->lanes.count = HK_MIN(BATCH_LANES, blocks - block);
    for (size_t lane = 0; lane < invader->lanes.count; lane++)
      invader->lanes.blocks[lane] = block + lane;
    const size_t hits =
        invader->kernels->list_rising(invader->occupied, draw_lanes(invader), invader->hits);
    size_t count = 0;
    for (; count < hits; count++) {
      const uint32_t hit = invader->hits[count];
      const uint64_t site = block * HK_BLOCK_SITES + hit;
      if (site >= sites)
        break;
      for (; site >= row_site + row_sites; row_site += row_sites)
        row_point = next_row(packing, row_point);
      invader->found[count] =
          (hk_met_site){row_point + (site - row_site), invader->values[hit], HK_WAY_START};
    }
    HK_TRY(admit(invader, count));
    /* The last sites of a flood would make short batches, so they wait for the next piece. */
    HK_TRY(flood(invader, block + BATCH_LANES < blocks ? BATCH_SITES : 0));
  }
  return HK_OK;
}

/* With a grid, the level takes only its cuts; without, every value. */
static hk_status invade(hk_invader *invader, uint64_t seed, uint64_t sample, const hk_cuts *grid) {
  const uint32_t length = (uint32_t)invader->stencil.packing.side[0];
  invader->draw =
      hk_draw_of(seed, length, sample, grid ? grid->cuts[grid->count - 1] : HK_FULL_CUT);
  hk_shore_reset(&invader->shore, grid ? grid->cuts[0] : 0);
  invader->arrived = false;
  invader->wet.size = 0;
  if (invader->draw.cut == 0)
    return HK_OK;
  HK_TRY(hk_visited_clear(&invader->visited, &invader->budget));
  HK_TRY(flood_from_first_slice(invader));
  for (uint32_t lowest; !invader->arrived && hk_shore_lowest(&invader->shore, &lowest);) {
    const uint64_t level = grid ? grid->cuts[hk_place_of(*grid, lowest)] : (uint64_t)lowest + 1;
    HK_TRY(hk_shore_raise(&invader->shore, level, &invader->wet, &invader->budget));
    HK_TRY(flood(invader, 0));
  }
  return HK_OK;
}

static hk_status place(hk_placer *placer, uint64_t seed, uint64_t sample, uint32_t count,
                       hk_cuts grid, uint32_t *places) {
  hk_invader *invader = (hk_invader *)placer;
  for (uint32_t i = 0; i < count; i++) {
    HK_TRY(invade(invader, seed, sample + i, &grid));
    places[i] = invader->arrived ? hk_place_of(grid, invader->shore.level - 1) : grid.count;
  }
  return HK_OK;
}

static hk_status critical_value(hk_placer *placer, uint64_t seed, uint64_t sample,
                                uint64_t *value) {
  hk_invader *invader = (hk_invader *)placer;
  HK_TRY(invade(invader, seed, sample, NULL));
  *value = invader->arrived ? invader->shore.level - 1 : HK_FULL_CUT;
  return HK_OK;
}

/* A flood holds the occupied sites of a slice for each doubling of the depth, and its table grows
 * by doubling. */
double hk_invader_memory(const hk_lattice *lattice, uint64_t max_cut) {
  const double p = (double)max_cut / (double)HK_FULL_CUT, length = lattice->side[0];
  const double slices = fmin(length, 1 + 1.4 * log2(length));
  const double tiles = (double)lattice->slice_sites * slices * fmin(p / 2, 1.0 / 48);
  return sizeof(hk_invader) + 4 * sizeof(hk_tile) * tiles;
}

static void free_invader(hk_placer *placer) {
  hk_invader *invader = (hk_invader *)placer;
  hk_stencil_free(&invader->stencil);
  hk_lanes_free(&invader->lanes);
  hk_buffer_release(&invader->visited.slots, NULL);
  hk_shore_free(&invader->shore);
  hk_buffer_release(&invader->wet, NULL);
  free(invader);
}

hk_status hk_invader_create(const hk_lattice *lattice, const hk_kernels *kernels, uint64_t memory,
                            hk_stop *stop, hk_placer **placer) {
  hk_invader *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->placer = (hk_placer){place, critical_value, free_invader, 1};
  made->kernels = kernels;
  made->stop = stop;
  made->budget = (hk_budget){memory, sizeof *made};
  hk_status status = hk_stencil_create(lattice, &made->stencil);
  if (status == HK_OK)
    status = hk_lanes_create(MAX_LANES, &made->lanes);
  if (status != HK_OK) {
    free_invader(&made->placer);
    return status;
  }
  hk_visited_init(&made->visited, &made->stencil.packing);
  *placer = &made->placer;
  return HK_OK;
}
