#include "growth/stencil.h"

#include <stdlib.h>

/* The bits of each coordinate that lie within a tile, and the next that lie within a tile
 * directory. A tile holds whole blocks of the field, and has at least one bit an axis to catch
 * carries. */
static const struct {
  int tile[HK_MAX_DIM], directory[HK_MAX_DIM];
} tile_shapes[] = {{{4, 4}, {3, 3}},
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

void hk_tile_add(const hk_stencil_masks *stencil_masks, hk_bit_tile *tile, uint64_t site) {
  const uint64_t number = HK_GATHER(stencil_masks->in_tile, site, HK_TILE_BITS);
  tile->words[number / 32] |= 1U << number % 32;
}

typedef struct {
  int dim;
  hk_model model;
  hk_buffer offsets, steps, bits;
  hk_bond_table *bonds;
} cutting;

/* Returns the direction of the bond along an offset. The backward offsets come first. */
static size_t direction_of(size_t offset, size_t z) {
  return offset < z / 2 ? 2 * (z / 2 - 1 - offset) + 1 : 2 * (offset - z / 2);
}

static hk_status tabulate_bonds(const cutting *self) {
  const hk_offset *offsets = self->offsets.data;
  const size_t z = self->offsets.size / sizeof *offsets, room = z + HK_BATCH_SLACK;
  hk_bond_table *bonds = self->bonds;
  *bonds =
      (hk_bond_table){(uint32_t)z, hk_growth_start(self->dim), calloc(3 * room, sizeof(uint64_t)),
                      .masks = calloc(HK_TILE_SITES * z, sizeof(uint16_t))};
  if (!bonds->to_neighbour || !bonds->masks)
    return hk_out_of_memory();
  bonds->to_owner = bonds->to_neighbour + room;
  bonds->to_seed = bonds->to_owner + room;
  for (size_t i = 0; i < z; i++) {
    const size_t direction = direction_of(i, z);
    bonds->to_neighbour[direction] = hk_growth_step(self->dim, 0, &offsets[i]);
    bonds->to_owner[direction] = direction % 2 ? bonds->to_neighbour[direction] : 0;
    bonds->to_seed[direction] = HK_BOND_SEED(0, direction / 2);
  }
  return HK_OK;
}

static hk_status add_empty_stencil_mask(cutting *self, uint64_t step) {
  HK_TRY(hk_buffer_append(&self->steps, &step, sizeof step));
  return hk_buffer_append(&self->bits, &(hk_bit_tile){{0}}, sizeof(hk_bit_tile));
}

/* Adds the masks of a site of the tile at 0, whose neighbours' tiles are thus the steps to them. */
static hk_status add_stencil_masks(cutting *self, const hk_stencil_masks *stencil_masks,
                                   uint64_t site) {
  const size_t first = self->steps.size / sizeof(uint64_t);
  const hk_offset *offsets = self->offsets.data;
  if (self->model == HK_BOND)
    HK_TRY(add_empty_stencil_mask(self, 0));
  for (size_t i = 0; i < self->offsets.size / sizeof *offsets; i++) {
    const uint64_t neighbour = hk_growth_step(self->dim, site, &offsets[i]),
                   step = neighbour & stencil_masks->tile_mask;
    const size_t end = self->steps.size / sizeof step;
    size_t stencil_mask = first;
    while (stencil_mask < end && ((const uint64_t *)self->steps.data)[stencil_mask] != step)
      stencil_mask++;
    if (stencil_mask == end)
      HK_TRY(add_empty_stencil_mask(self, step));
    hk_tile_add(stencil_masks, (hk_bit_tile *)self->bits.data + stencil_mask, neighbour);
    if (self->model == HK_BOND)
      self->bonds->masks[HK_GATHER(stencil_masks->in_tile, site, HK_TILE_BITS) * self->bonds->z +
                         direction_of(i, self->bonds->z)] = (uint16_t)(stencil_mask - first);
  }
  return HK_OK;
}

/* The blocks of one word differ in the low half of their numbers only. */
static void note_block(hk_stencil_masks *stencil_masks, uint32_t number, uint64_t block) {
  if (number < HK_WORD_BLOCKS)
    stencil_masks->blocks[HK_WORD_BLOCKS - 1 - number] = (uint32_t)block;
  if (number % HK_WORD_BLOCKS == 0) {
    stencil_masks->word_low[number / HK_WORD_BLOCKS] = (uint32_t)block;
    stencil_masks->word_high[number / HK_WORD_BLOCKS] = (uint32_t)(block >> 32);
  }
}

static hk_status cut_masks(cutting *self, hk_stencil_masks *stencil_masks) {
  static const uint64_t slack[HK_BATCH_SLACK];
  const uint64_t within = stencil_masks->in_tile.mask;
  uint32_t most = 1;
  uint64_t site = 0;
  for (uint32_t number = 0; number < HK_TILE_SITES; number++, site = (site - within) & within) {
    if (number % HK_BLOCK_SITES == 0)
      note_block(stencil_masks, number / HK_BLOCK_SITES, site / HK_BLOCK_SITES);
    HK_TRY(add_stencil_masks(self, stencil_masks, site));
    stencil_masks->first[number + 1] = (uint32_t)(self->steps.size / sizeof(uint64_t));
    most = HK_MAX(most, stencil_masks->first[number + 1] - stencil_masks->first[number]);
  }
  const size_t z = self->offsets.size / sizeof(hk_offset);
  stencil_masks->batch_sites =
      (uint32_t)HK_MIN(HK_BATCH_STENCIL_MASKS / most, HK_BATCH_NEIGHBOURS / HK_MAX(z, 1));
  if (stencil_masks->batch_sites == 0)
    return hk_fail(HK_BAD_INPUT, "a site's %zu neighbours are too many or too far apart to grow",
                   z);
  return hk_buffer_append(&self->steps, slack, sizeof slack);
}

hk_status hk_stencil_masks_create(hk_lattice_type type, hk_stencil_masks *stencil_masks,
                                  hk_bond_table *bonds) {
  static const int none[HK_MAX_DIM];
  const int dim = type.dim, *tile = tile_shapes[dim - HK_MIN_DIM].tile;
  *stencil_masks = (hk_stencil_masks){
      .cluster_shift = (uint32_t)hk_cluster_shift(dim),
      .in_tile = gather_of(dim, none, tile),
      .in_directory = gather_of(dim, tile, tile_shapes[dim - HK_MIN_DIM].directory)};
  stencil_masks->tile_mask =
      ((UINT64_C(1) << dim * hk_growth_side_bits(dim)) - 1) & ~stencil_masks->in_tile.mask;
  stencil_masks->directory_mask = (stencil_masks->tile_mask & ~stencil_masks->in_directory.mask) |
                                  UINT64_MAX << stencil_masks->cluster_shift;
  cutting self = {.dim = dim, .model = type.model, .bonds = bonds};
  hk_status status = hk_neighbourhood_offsets(&type, &self.offsets);
  if (status == HK_OK && type.model == HK_BOND)
    status = tabulate_bonds(&self);
  if (status == HK_OK)
    status = cut_masks(&self, stencil_masks);
  hk_buffer_release(&self.offsets, NULL);
  stencil_masks->steps = self.steps.data;
  stencil_masks->bits = self.bits.data;
  return status;
}

void hk_stencil_masks_free(hk_stencil_masks *stencil_masks, hk_bond_table *bonds) {
  free(bonds->to_neighbour);
  free(bonds->masks);
  free(stencil_masks->steps);
  free(stencil_masks->bits);
}
