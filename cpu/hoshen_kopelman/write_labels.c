/* Writes the label of every site of a slab, without the padding. */
#include "base/bits.h"
#include "hoshen_kopelman/label_buffer.h"

enum { PIECE_SITES = HK_CHUNK_BITS / 2 };

typedef struct {
  hk_window *window;
  const uint64_t *provisional_labels;
  hk_label_buffer label_buffer;
  uint64_t slab_end;
  /* The scratch positions hold the labels of the nodes from `first_node` on, up to this bit. */
  uint64_t known_end;
  uint32_t first_node;
} label_writer;

/* For many rows at once. */
static void look_up_labels(label_writer *self, uint64_t first) {
  const hk_window *window = self->window;
  const uint32_t *cluster = window->parent.data;
  const uint64_t *provisional_labels = self->provisional_labels;
  uint32_t *labels = window->scratch->positions + 1;
  self->known_end = HK_MIN(first + PIECE_SITES, self->slab_end);
  self->first_node = HK_MAX(hk_node_at(&window->plane, first - 1), window->window_nodes + 1);
  const size_t from = self->first_node, last = hk_node_at(&window->plane, self->known_end - 1);
#pragma GCC unroll 4
  for (size_t node = from; node <= last; node++)
    labels[node - from] = (uint32_t)provisional_labels[cluster[node]];
}

/* Each of these functions writes the labels of `count` sites of a row from bit `first` on. */
static void write_narrow(label_writer *self, uint64_t first, size_t count) {
  const hk_window *window = self->window;
  if (first + count > self->known_end)
    look_up_labels(self, first);
  window->kernels->write_labels(&window->plane, first, count, window->scratch->positions + 1,
                                self->first_node,
                                (uint32_t *)self->label_buffer.labels + self->label_buffer.written);
}

static void write_wide(const label_writer *self, uint64_t first, size_t count) {
  const hk_plane *plane = &self->window->plane;
  const uint32_t *cluster = self->window->parent.data;
  uint64_t *out = (uint64_t *)self->label_buffer.labels + self->label_buffer.written;
  for (size_t i = 0; i < count; i++)
    out[i] = hk_bits_get(plane->bits, first + i, 1)
                 ? self->provisional_labels[cluster[hk_node_at(plane, first + i)]]
                 : 0;
}

static hk_status write_row(label_writer *self, uint64_t first) {
  const hk_window *window = self->window;
  const uint64_t end = first + window->layout.side[window->layout.dim - 1];
  for (size_t count; first < end; first += count) {
    count = HK_MIN(HK_MIN(PIECE_SITES, HK_LABEL_BUFFER_SITES - self->label_buffer.written),
                   end - first);
    if (self->label_buffer.sink->label_bytes == sizeof(uint32_t))
      write_narrow(self, first, count);
    else
      write_wide(self, first, count);
    HK_TRY(hk_label_buffer_advance(&self->label_buffer, count));
  }
  return HK_OK;
}

hk_status hk_window_write_labels(hk_window *window, uint32_t slices, const uint64_t *labels) {
  label_writer self = {window, labels, .slab_end = 64 * hk_slab_word(window, slices)};
  HK_TRY(hk_label_buffer_begin(&self.label_buffer, window, slices));
  for (uint32_t slice = 0; slice < slices; slice++) {
    hk_rows rows = hk_rows_of_slice(&window->layout);
    do {
      HK_TRY(write_row(&self, 64 * hk_slab_word(window, slice) + rows.position));
    } while (hk_rows_next(&rows, &window->layout, window->layout.dim - 2));
  }
  return HK_OK;
}
