#include "volume/transpose.h"

#include <string.h>

enum { SMALLEST_BLOCK = 1 << 19, LARGEST_BLOCK = 4 << 20, PIECE_SITES = 1 << 12 };

/* The slices that are read back together take twice as much. */
static uint64_t block_bytes(const hk_transposer *self) {
  return HK_MIN(HK_MAX(self->memory / 2, SMALLEST_BLOCK), LARGEST_BLOCK);
}

static size_t strand_columns(const hk_transposer *self) {
  return self->lattice.value_bytes ? 1 : 8;
}

/* The bytes of a strand in one slice. */
static size_t unit(const hk_transposer *self) {
  return HK_MAX(self->lattice.value_bytes, 1);
}

static uint64_t all_strands(const hk_transposer *self) {
  return hk_ceil_div(self->lattice.slice_sites, strand_columns(self));
}

static uint64_t block_strands(const hk_transposer *self) {
  return HK_MIN(hk_ceil_div(block_bytes(self) / unit(self), self->lattice.side[0]),
                all_strands(self));
}

static inline void copy_unit(uint8_t *to, const uint8_t *from, size_t bytes) {
  if (bytes == 1)
    *to = *from;
  else
    memcpy(to, from, bytes);
}

static hk_status spool_block(hk_transposer *self, size_t strands) {
  const size_t length = self->lattice.side[0], bytes = unit(self);
  HK_TRY(hk_buffer_reserve(&self->turned, strands * length * bytes, NULL));
  const uint8_t *block = self->block.data;
  uint8_t *turned = self->turned.data;
  for (size_t strand = 0; strand < strands; strand++)
    for (size_t slice = 0; slice < length; slice++)
      copy_unit(turned + (slice * strands + strand) * bytes,
                block + (strand * length + slice) * bytes, bytes);
  return hk_spool_append(&self->spool, turned, strands * length * bytes);
}

static hk_status push(hk_transposer *self, const uint8_t *sites, size_t count,
                      hk_byte_range occupied) {
  const size_t length = self->lattice.side[0], bytes = unit(self), columns = strand_columns(self);
  const size_t block_columns = columns * block_strands(self);
  for (size_t now; count > 0; sites += now * bytes, count -= now) {
    const size_t column = self->column % block_columns;
    if (column == 0 && self->depth == 0)
      HK_TRY(hk_buffer_zero(&self->block, block_strands(self) * length * bytes, NULL));
    uint8_t *restrict strand =
        (uint8_t *)self->block.data + (column / columns * length + self->depth) * bytes;
    const uint8_t bit = (uint8_t)(1U << column % 8);
    now = HK_MIN(count, length - self->depth);
    if (self->lattice.value_bytes)
      memcpy(strand, sites, now * bytes);
    else
      for (size_t i = 0; i < now; i++)
        strand[i] |= (uint8_t)(sites[i] - occupied.low) <= occupied.span ? bit : 0;
    self->depth = (self->depth + now) % length;
    if (self->depth == 0 &&
        (++self->column == self->lattice.slice_sites || column + 1 == block_columns))
      HK_TRY(spool_block(self, column / columns + 1));
  }
  return HK_OK;
}

hk_status hk_transposer_push_bits(hk_transposer *transposer, const uint8_t *sites, size_t count,
                                  hk_byte_range occupied) {
  return push(transposer, sites, count, occupied);
}

hk_status hk_transposer_push_values(hk_transposer *transposer, const void *values, size_t count) {
  return push(transposer, values, count, HK_NON_ZERO);
}

/* Fills `block` with `slices` slices from `first` on, each of all strands. */
static hk_status gather_slices(hk_transposer *self, uint64_t first, uint64_t slices) {
  const uint64_t total = all_strands(self) * unit(self), most = block_strands(self) * unit(self);
  HK_TRY(hk_buffer_reserve(&self->block, slices * total, NULL));
  for (uint64_t start = 0; start < total; start += most) {
    const uint64_t bytes = HK_MIN(most, total - start);
    HK_TRY(hk_spool_read(&self->spool, start * self->lattice.side[0] + first * bytes,
                         self->turned.data, slices * bytes));
    for (uint64_t slice = 0; slice < slices; slice++)
      memcpy((uint8_t *)self->block.data + slice * total + start,
             (uint8_t *)self->turned.data + slice * bytes, bytes);
  }
  return HK_OK;
}

/* `strands` are of one slice, with axis 1 fastest. */
static hk_status give_slice(const hk_lattice *lattice, const uint8_t *strands, hk_site_taker *take,
                            void *context) {
  const int last = lattice->type.dim - 1;
  const size_t bytes = lattice->value_bytes;
  uint64_t stride[HK_MAX_DIM] = {0, 1}, at[HK_MAX_DIM] = {0}, column = 0;
  for (int axis = 2; axis <= last; axis++)
    stride[axis] = stride[axis - 1] * lattice->side[axis - 1];
  uint8_t piece[PIECE_SITES * sizeof(uint64_t)];
  for (uint64_t done = 0; done < lattice->slice_sites; done += PIECE_SITES) {
    const size_t count = HK_MIN(PIECE_SITES, lattice->slice_sites - done);
    for (size_t i = 0; i < count; i++) {
      if (bytes)
        copy_unit(piece + i * bytes, strands + column * bytes, bytes);
      else
        piece[i] = strands[column / 8] >> column % 8 & 1;
      for (int axis = last; axis >= 1; at[axis--] = 0) {
        column += stride[axis];
        if (++at[axis] < lattice->side[axis])
          break;
        column -= stride[axis] * lattice->side[axis];
      }
    }
    HK_TRY(take(context, piece, count));
  }
  return HK_OK;
}

hk_status hk_transposer_drain(hk_transposer *transposer, hk_site_taker *take, void *context) {
  const uint64_t length = transposer->lattice.side[0];
  const uint64_t total = all_strands(transposer) * unit(transposer);
  for (uint64_t first = 0, slices; first < length; first += slices) {
    slices = HK_MIN(hk_ceil_div(2 * block_bytes(transposer), total), length - first);
    HK_TRY(gather_slices(transposer, first, slices));
    for (uint64_t slice = 0; slice < slices; slice++)
      HK_TRY(give_slice(&transposer->lattice,
                        (const uint8_t *)transposer->block.data + slice * total, take, context));
  }
  return HK_OK;
}

void hk_transposer_free(hk_transposer *transposer) {
  hk_buffer_release(&transposer->block, NULL);
  hk_buffer_release(&transposer->turned, NULL);
  hk_spool_free(&transposer->spool);
}
