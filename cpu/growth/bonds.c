#include "growth/bonds.h"

#include <stdlib.h>
#include <string.h>

enum { PROBE_ROOM = HK_BATCH_NEIGHBOURS + HK_VECTOR_SLACK };

/* The arrays have one probe for each bond of a batch: z * i + direction for its i-th site. */
struct hk_bond_spreader {
  uint32_t z;
  uint64_t tops; /* the highest bit of each coordinate */
  hk_draw draw;
  /* For each direction, given as the site that it leads to from site 0: to the neighbour, and to
   * the site that owns the bond. */
  uint64_t to_neighbour[HK_BATCH_NEIGHBOURS], to_owner[HK_BATCH_NEIGHBOURS];
  uint64_t reached[HK_BATCH_STENCIL_MASKS];
  uint64_t owners[PROBE_ROOM], seeds[PROBE_ROOM], values[PROBE_ROOM];
  uint32_t hits[PROBE_ROOM];
  size_t seeded; /* the probes whose seeds are set */
};

/* Adds all coordinates at once, and lets no carry into the next. */
static inline uint64_t moved(uint64_t site, uint64_t step, uint64_t tops) {
  return ((site & ~tops) + (step & ~tops)) ^ ((site ^ step) & tops);
}

hk_status hk_bond_spreader_create(const hk_lattice_type *type, hk_bond_spreader **spreader,
                                  size_t *bytes) {
  HK_SCOPED hk_buffer all = {0};
  HK_TRY(hk_neighbourhood_offsets(type, &all));
  const hk_offset *offsets = all.data;
  hk_bond_spreader *made = *spreader = calloc(1, *bytes = sizeof *made);
  if (made) {
    made->z = (uint32_t)(all.size / sizeof *offsets);
    made->tops = hk_growth_start(type->dim);
    for (size_t half = made->z / 2, number = 0; number < half; number++) {
      made->to_neighbour[2 * number] = hk_growth_step(type->dim, 0, &offsets[half + number]);
      made->to_neighbour[2 * number + 1] = made->to_owner[2 * number + 1] =
          hk_growth_step(type->dim, 0, &offsets[half - 1 - number]);
    }
  }
  return made ? HK_OK : hk_out_of_memory();
}

void hk_bond_spreader_turn_to(hk_bond_spreader *spreader, hk_draw draw) {
  if (draw.seed != spreader->draw.seed)
    spreader->seeded = 0;
  spreader->draw = draw;
}

uint64_t hk_far_end(const hk_bond_spreader *spreader, hk_candidate bond) {
  return bond.direction % 2
             ? bond.site
             : moved(bond.site, spreader->to_neighbour[bond.direction], spreader->tops);
}

static size_t draw_probes(hk_bond_spreader *self, const hk_simd_kernels *kernels, size_t sites) {
  const size_t z = self->z;
  const uint64_t tops = self->tops, *restrict to_owner = self->to_owner;
  for (; self->seeded < sites * z; self->seeded++)
    self->seeds[self->seeded] = HK_BOND_SEED(self->draw.seed, self->seeded % z / 2);
  for (size_t i = 0; i < sites; i++) {
    const uint64_t site = self->reached[i];
    uint64_t *restrict owners = self->owners + i * z;
    for (size_t direction = 0; direction < z; direction++)
      owners[direction] = moved(site, to_owner[direction], tops);
  }
  return kernels->pick(&self->draw, self->owners, self->seeds, sites * z, self->values, self->hits);
}

/* Whether `neighbour` of the site whose stencil masks start at `stencil_mask` was not reached
 * before it. */
static bool is_fresh(const hk_flood *flood, size_t stencil_mask, uint64_t neighbour) {
  const uint64_t number = HK_GATHER(flood->stencil_masks.in_tile, neighbour, HK_TILE_BITS);
  while (flood->scratch.tiles[stencil_mask] !=
         (neighbour & flood->stencil_masks.tile_mask) / HK_BLOCK_SITES)
    stencil_mask++;
  return flood->scratch.fresh[stencil_mask].words[number / 32] >> number % 32 & 1;
}

hk_status hk_spread_by_bonds(hk_bond_spreader *spreader, const hk_simd_kernels *kernels,
                             hk_flood *flood, hk_heap *perimeter, hk_budget *budget) {
  const size_t sites = HK_KERNELS_FOR(kernels->simd, hk_growth_kernels)->arrive(flood);
  memcpy(spreader->reached, flood->frontier + flood->frontier_count,
         sites * sizeof *flood->frontier);
  spreader->draw.cutoff = flood->discard_cutoff;
  const size_t hits = draw_probes(spreader, kernels, sites);
  for (size_t i = 0; i < hits; i++) {
    const uint32_t probe = spreader->hits[i], from = probe / spreader->z,
                   direction = probe % spreader->z;
    const uint64_t neighbour =
        moved(spreader->reached[from], spreader->to_neighbour[direction], spreader->tops);
    const bool fresh = is_fresh(flood, flood->scratch.rest[from], neighbour);
    if (spreader->values[probe] < flood->accept_cutoff) {
      flood->frontier[flood->frontier_count] = neighbour;
      flood->frontier_count += fresh;
      flood->taken += fresh;
    } else if (fresh) {
      HK_TRY(hk_heap_push(perimeter, (hk_candidate){spreader->owners[probe], direction},
                          (uint32_t)spreader->values[probe], budget));
    }
  }
  return HK_OK;
}
