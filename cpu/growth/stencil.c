#include "growth/stencil.h"

#include <stdlib.h>

/* The bits of each coordinate that lie within a tile, and the next that lie within a district. A
 * tile holds whole blocks of the field, and has at least one bit an axis to catch carries. */
static const struct {
  int tile[HK_MAX_DIM], district[HK_MAX_DIM];
} cuts[] = {{{4, 4}, {3, 3}},
            {{2, 3, 3}, {2, 2, 2}},
            {{2, 2, 2, 2}, {1, 1, 2, 2}},
            {{1, 1, 2, 2, 2}, {2, 1, 1, 1, 1}},
            {{1, 1, 1, 1, 2, 2}, {1, 1, 1, 1, 1, 1}}};

/* For `widths` bits of each coordinate, above its lowest `below`. */
static hk_bit_gather gather_of(int dim, const int *below, const int *widths) {
  hk_bit_gather gather = {0};
  for (int axis = 0, target = 64; axis < dim; axis++) {
    const int position = hk_growth_side_bits(dim) * (dim - 1 - axis) + below[axis];
    target -= widths[axis];
    gather.mask |= ((UINT64_C(1) << widths[axis]) - 1) << position;
    gather.factor |= UINT64_C(1) << (target - position);
  }
  return gather;
}

void hk_tile_add(const hk_stamps *stamps, hk_bit_tile *tile, uint64_t site) {
  const uint64_t number = HK_GATHER(stamps->in_tile, site, HK_TILE_BITS);
  tile->words[number / 32] |= 1U << number % 32;
}

typedef struct {
  int dim;
  hk_model model;
  hk_buffer offsets, steps, bits;
} cutting;

static hk_status add_empty_stamp(cutting *self, uint64_t step) {
  HK_TRY(hk_buffer_append(&self->steps, &step, sizeof step));
  return hk_buffer_append(&self->bits, &(hk_bit_tile){{0}}, sizeof(hk_bit_tile));
}

/* For a site of the tile at 0, whose neighbours' tiles are therefore the steps to them. */
static hk_status add_stamps(cutting *self, const hk_stamps *stamps, uint64_t site) {
  const size_t first = self->steps.size / sizeof(uint64_t);
  const hk_offset *offsets = self->offsets.data;
  if (self->model == HK_BOND)
    HK_TRY(add_empty_stamp(self, 0));
  for (size_t i = 0; i < self->offsets.size / sizeof *offsets; i++) {
    const uint64_t neighbour = hk_growth_step(self->dim, site, &offsets[i]),
                   step = neighbour & stamps->tile_mask;
    const size_t end = self->steps.size / sizeof step;
    size_t stamp = first;
    while (stamp < end && ((const uint64_t *)self->steps.data)[stamp] != step)
      stamp++;
    if (stamp == end)
      HK_TRY(add_empty_stamp(self, step));
    hk_tile_add(stamps, (hk_bit_tile *)self->bits.data + stamp, neighbour);
  }
  return HK_OK;
}

/* The blocks of one word differ in the low half of their numbers only. */
static void note_block(hk_stamps *stamps, uint32_t number, uint64_t block) {
  if (number < HK_WORD_BLOCKS)
    stamps->blocks[HK_WORD_BLOCKS - 1 - number] = (uint32_t)block;
  if (number % HK_WORD_BLOCKS == 0) {
    stamps->word_low[number / HK_WORD_BLOCKS] = (uint32_t)block;
    stamps->word_high[number / HK_WORD_BLOCKS] = (uint32_t)(block >> 32);
  }
}

static hk_status cut_stamps(cutting *self, hk_stamps *stamps) {
  static const uint64_t slack[HK_BATCH_SLACK];
  const uint64_t within = stamps->in_tile.mask;
  uint32_t most = 1;
  uint64_t site = 0;
  for (uint32_t number = 0; number < HK_TILE_SITES; number++, site = (site - within) & within) {
    if (number % HK_BLOCK_SITES == 0)
      note_block(stamps, number / HK_BLOCK_SITES, site / HK_BLOCK_SITES);
    HK_TRY(add_stamps(self, stamps, site));
    stamps->first[number + 1] = (uint32_t)(self->steps.size / sizeof(uint64_t));
    most = HK_MAX(most, stamps->first[number + 1] - stamps->first[number]);
  }
  const size_t z = self->offsets.size / sizeof(hk_offset);
  stamps->batch_sites =
      (uint32_t)HK_MIN(HK_BATCH_STAMPS / most, HK_BATCH_NEIGHBOURS / HK_MAX(z, 1));
  if (stamps->batch_sites == 0)
    return hk_fail(HK_BAD_INPUT, "a site's %zu neighbours are too many or too far apart to grow",
                   z);
  return hk_buffer_append(&self->steps, slack, sizeof slack);
}

hk_status hk_stamps_create(hk_family family, hk_stamps *stamps) {
  static const int none[HK_MAX_DIM];
  const int dim = family.dim, *tile = cuts[dim - HK_MIN_DIM].tile;
  *stamps = (hk_stamps){.in_tile = gather_of(dim, none, tile),
                        .in_district = gather_of(dim, tile, cuts[dim - HK_MIN_DIM].district)};
  stamps->tile_mask = ((UINT64_C(1) << dim * hk_growth_side_bits(dim)) - 1) & ~stamps->in_tile.mask;
  stamps->district_mask = stamps->tile_mask & ~stamps->in_district.mask;
  cutting self = {.dim = dim, .model = family.model};
  hk_status status = hk_neighbourhood_offsets(&family, &self.offsets);
  if (status == HK_OK)
    status = cut_stamps(&self, stamps);
  hk_buffer_release(&self.offsets, NULL);
  stamps->steps = self.steps.data;
  stamps->bits = self.bits.data;
  return status;
}

void hk_stamps_free(hk_stamps *stamps) {
  free(stamps->steps);
  free(stamps->bits);
}
