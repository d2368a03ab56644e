#include "invade/invader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "invade/shore.h"
#include "invade/visited.h"

/* A batch is long enough to fill the vectors and overlap cache misses. It may be passed by one
 * site's neighbours, at most 4,196. */
enum { BATCH_LANES = 768, MAX_LANES = HK_CHUNK_BITS / HK_BLOCK_SITES };

struct hk_invader {
  const hk_kernels *kernels;
  hk_stop *stop;
  hk_budget budget;
  hk_stencil stencil;
  hk_lanes lanes;

  hk_draw draw;   /* sites at or above its cut never matter */
  uint64_t level; /* sites below it are flooded */
  bool arrived;
  hk_visited visited;
  hk_shore shore;
  hk_buffer wet; /* a stack of flooded sites whose neighbours are not drawn yet */
  size_t wet_count;

  uint64_t occupied[HK_CHUNK_WORDS + HK_VECTOR_SLACK], wanted[HK_CHUNK_WORDS];
  uint32_t values[HK_CHUNK_BITS], hits[HK_CHUNK_BITS + HK_VECTOR_SLACK];
  struct {
    hk_shore_site site;
    size_t home;
  } found[HK_CHUNK_BITS];
};

static hk_status make_room(hk_invader *invader, size_t count) {
  HK_TRY(hk_buffer_reserve(&invader->wet, (invader->wet_count + count + 1) * sizeof(hk_shore_site),
                           &invader->budget));
  return hk_buffer_reserve(&invader->shore.sites,
                           (invader->shore.count + count) * sizeof(hk_shore_site),
                           &invader->budget);
}

static inline void admit(hk_invader *invader, hk_shore_site site, bool is_new) {
  const bool flooded = site.value < invader->level;
  ((hk_shore_site *)invader->wet.data)[invader->wet_count] = site;
  invader->wet_count += is_new & flooded;
  if (is_new & !flooded)
    hk_shore_add(&invader->shore, site);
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
    invader->found[kept].site = (hk_shore_site){point, invader->values[hit], lanes->ways[hit]};
    invader->found[kept].home = home;
    kept += hk_past_first_slice(&packing, point);
  }
  *count = kept;
  return HK_OK;
}

/* Takes the newest wet sites first, so that far above threshold it soon runs into the last slice.
 */
static hk_status flood(hk_invader *invader) {
  const hk_packing *packing = &invader->stencil.packing;
  while (invader->wet_count > 0) {
    HK_TRY(hk_stop_check(invader->stop));
    invader->lanes.count = 0;
    while (invader->wet_count > 0 && invader->lanes.count < BATCH_LANES) {
      const hk_shore_site site = ((const hk_shore_site *)invader->wet.data)[--invader->wet_count];
      invader->arrived = hk_coordinate(packing, site.point, 0) == packing->side[0] - 1;
      if (invader->arrived)
        return HK_OK;
      hk_stencil_apply(&invader->stencil, invader->kernels, site.point, site.way, &invader->lanes);
    }
    size_t count;
    HK_TRY(find_neighbours(invader, &count));
    HK_TRY(make_room(invader, count));
    hk_visited visited = invader->visited;
    for (size_t i = 0; i < count; i++) {
      const hk_shore_site site = invader->found[i].site;
      admit(invader, site, hk_visited_add(&visited, invader->found[i].home, site.point));
    }
    invader->visited.tiles = visited.tiles;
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
    HK_TRY(make_room(invader, hits));
    for (size_t i = 0; i < hits; i++) {
      const uint64_t site = block * HK_BLOCK_SITES + invader->hits[i];
      if (site >= sites)
        break;
      for (; site >= row_site + row_sites; row_site += row_sites)
        row_point = next_row(packing, row_point);
      admit(invader,
            (hk_shore_site){row_point + (site - row_site), invader->values[invader->hits[i]], HK_WAY_START},
            true);
    }
    HK_TRY(flood(invader));
  }
  return HK_OK;
}

/* With a grid, the level takes only its cuts; without, every value. */
static hk_status invade(hk_invader *invader, uint64_t seed, uint64_t sample, const hk_cuts *grid) {
  const uint32_t length = (uint32_t)invader->stencil.packing.side[0];
  invader->draw =
      hk_draw_of(seed, length, sample, grid ? grid->cuts[grid->count - 1] : HK_FULL_CUT);
  invader->level = grid ? grid->cuts[0] : 0;
  invader->arrived = false;
  invader->wet_count = invader->shore.count = 0;
  if (invader->draw.cut == 0)
    return HK_OK;
  HK_TRY(hk_visited_clear(&invader->visited, &invader->budget));
  HK_TRY(flood_from_first_slice(invader));
  hk_shore *shore = &invader->shore;
  while (!invader->arrived && shore->count > 0) {
    const uint64_t lowest = hk_shore_lowest(shore).value;
    invader->level = grid ? grid->cuts[hk_place_of(*grid, lowest)] : lowest + 1;
    while (shore->count > 0 && hk_shore_lowest(shore).value < invader->level) {
      HK_TRY(make_room(invader, 0));
      admit(invader, hk_shore_lowest(shore), true);
      hk_shore_drop_lowest(shore);
    }
    HK_TRY(flood(invader));
  }
  return HK_OK;
}

hk_status hk_invader_place(hk_invader *invader, uint64_t seed, uint64_t sample, hk_cuts grid,
                           uint32_t *place) {
  HK_TRY(invade(invader, seed, sample, &grid));
  *place = invader->arrived ? hk_place_of(grid, invader->level - 1) : grid.count;
  return HK_OK;
}

hk_status hk_invader_critical_value(hk_invader *invader, uint64_t seed, uint64_t sample,
                                    uint64_t *value) {
  HK_TRY(invade(invader, seed, sample, NULL));
  *value = invader->arrived ? invader->level - 1 : HK_FULL_CUT;
  return HK_OK;
}

/* A flood holds several times the occupied sites of a slice, and its table grows by doubling. */
double hk_invader_memory(const hk_lattice *lattice, uint64_t max_cut) {
  const double p = (double)max_cut / (double)HK_FULL_CUT, slices = fmin(lattice->side[0], 8);
  const double tiles = (double)lattice->slice_sites * slices * fmin(p / 2, 1.0 / 48);
  return sizeof(hk_invader) + 3 * sizeof(hk_tile) * tiles;
}

hk_status hk_invader_create(const hk_lattice *lattice, const hk_kernels *kernels, uint64_t memory,
                            hk_stop *stop, hk_invader **invader) {
  hk_invader *made = calloc(1, sizeof *made);
  if (!made)
    return hk_out_of_memory();
  made->kernels = kernels;
  made->stop = stop;
  made->budget = (hk_budget){memory, sizeof *made};
  hk_status status = hk_stencil_create(lattice, &made->stencil);
  if (status == HK_OK)
    status = hk_lanes_create(MAX_LANES, &made->lanes);
  if (status != HK_OK) {
    hk_invader_free(made);
    return status;
  }
  hk_visited_init(&made->visited, &made->stencil.packing);
  *invader = made;
  return HK_OK;
}

void hk_invader_free(hk_invader *invader) {
  if (!invader)
    return;
  hk_stencil_free(&invader->stencil);
  hk_lanes_free(&invader->lanes);
  hk_buffer_release(&invader->visited.slots, NULL);
  hk_buffer_release(&invader->shore.sites, NULL);
  hk_buffer_release(&invader->wet, NULL);
  free(invader);
}
