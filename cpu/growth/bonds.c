#include "growth/bonds.h"

#include <stdlib.h>
#include <string.h>

enum { LANE_ROOM = HK_BATCH_NEIGHBOURS + HK_VECTOR_SLACK };

/* A *lane* is one way from one site of the batch: lane z * i + way for its i-th. */
struct hk_bond_spreader {
  uint32_t z;
  uint64_t tops; /* the highest bit of each coordinate */
  hk_draw draw;
  /* By way, each as the site that it leads to from site 0: to the neighbour, and to the site that
   * owns the bond. */
  uint64_t to_neighbour[HK_BATCH_NEIGHBOURS], to_owner[HK_BATCH_NEIGHBOURS];
  uint64_t reached[HK_BATCH_STAMPS];
  uint64_t owners[LANE_ROOM], seeds[LANE_ROOM], values[LANE_ROOM];
  uint32_t hits[LANE_ROOM];
  size_t seeded; /* lanes */
};

/* Adds all coordinates at once, and lets no carry into the next. */
static inline uint64_t moved(uint64_t site, uint64_t step, uint64_t tops) {
  return ((site & ~tops) + (step & ~tops)) ^ ((site ^ step) & tops);
}

hk_status hk_bond_spreader_create(const hk_family *family, hk_bond_spreader **spreader,
                                  size_t *bytes) {
  hk_buffer all = {0};
  HK_TRY(hk_neighbourhood_offsets(family, &all));
  const hk_offset *offsets = all.data;
  hk_bond_spreader *made = *spreader = calloc(1, *bytes = sizeof *made);
  if (made) {
    made->z = (uint32_t)(all.size / sizeof *offsets);
    made->tops = hk_growth_start(family->dim);
    for (size_t half = made->z / 2, number = 0; number < half; number++) {
      made->to_neighbour[2 * number] = hk_growth_step(family->dim, 0, &offsets[half + number]);
      made->to_neighbour[2 * number + 1] = made->to_owner[2 * number + 1] =
          hk_growth_step(family->dim, 0, &offsets[half - 1 - number]);
    }
  }
  hk_buffer_release(&all, NULL);
  return made ? HK_OK : hk_out_of_memory();
}

void hk_bond_spreader_turn_to(hk_bond_spreader *spreader, hk_draw draw) {
  if (draw.seed != spreader->draw.seed)
    spreader->seeded = 0;
  spreader->draw = draw;
}

uint64_t hk_far_end(const hk_bond_spreader *spreader, hk_candidate bond) {
  return bond.way % 2 ? bond.site
                      : moved(bond.site, spreader->to_neighbour[bond.way], spreader->tops);
}

static size_t draw_lanes(hk_bond_spreader *self, const hk_simd_kernels *kernels, size_t sites) {
  const size_t z = self->z;
  const uint64_t tops = self->tops, *restrict to_owner = self->to_owner;
  for (; self->seeded < sites * z; self->seeded++)
    self->seeds[self->seeded] = HK_BOND_SEED(self->draw.seed, self->seeded % z / 2);
  for (size_t i = 0; i < sites; i++) {
    const uint64_t site = self->reached[i];
    uint64_t *restrict owners = self->owners + i * z;
    for (size_t way = 0; way < z; way++)
      owners[way] = moved(site, to_owner[way], tops);
  }
  return kernels->pick(&self->draw, self->owners, self->seeds, sites * z, self->values, self->hits);
}

/* Whether `neighbour` of the site whose stamps start at `stamp` was not reached before it. */
static bool is_fresh(const hk_flood *flood, size_t stamp, uint64_t neighbour) {
  const uint64_t number = HK_GATHER(flood->stamps.in_tile, neighbour, HK_TILE_BITS);
  while (flood->scratch.tiles[stamp] != (neighbour & flood->stamps.tile_mask) / HK_BLOCK_SITES)
    stamp++;
  return flood->scratch.fresh[stamp].words[number / 32] >> number % 32 & 1;
}

hk_status hk_spread_by_bonds(hk_bond_spreader *spreader, const hk_simd_kernels *kernels,
                             hk_flood *flood, hk_heap *shore, hk_budget *budget) {
  const size_t sites = HK_KERNELS_FOR(kernels->simd, hk_growth_kernels)->arrive(flood);
  memcpy(spreader->reached, flood->wet + flood->wet_count, sites * sizeof *flood->wet);
  spreader->draw.cut = flood->ceiling;
  const size_t hits = draw_lanes(spreader, kernels, sites);
  for (size_t i = 0; i < hits; i++) {
    const uint32_t lane = spreader->hits[i], from = lane / spreader->z, way = lane % spreader->z;
    const uint64_t neighbour =
        moved(spreader->reached[from], spreader->to_neighbour[way], spreader->tops);
    const bool fresh = is_fresh(flood, flood->scratch.rest[from], neighbour);
    if (spreader->values[lane] < flood->level) {
      flood->wet[flood->wet_count] = neighbour;
      flood->wet_count += fresh;
      flood->taken += fresh;
    } else if (fresh) {
      HK_TRY(hk_heap_push(shore, (hk_candidate){spreader->owners[lane], way},
                          (uint32_t)spreader->values[lane], budget));
    }
  }
  return HK_OK;
}
