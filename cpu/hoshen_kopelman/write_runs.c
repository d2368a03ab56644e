/* Writes a slab's labels run by run, straight from the caller's bits. A scan has few runs for its
 * sites, and whether a word is empty is a coin toss. */
#include "base/bits.h"
#include "hoshen_kopelman/label_buffer.h"

enum { SITES_A_RUN = 20, SHORT_ROW = 8 };

bool hk_writes_by_runs(const hk_window *window, uint32_t slices, uint32_t nodes) {
  const hk_layout *layout = &window->layout;
  return layout->runs && !layout->phases && layout->ghost_axes == 0 &&
         window->pass.equivalences->sink.label_bytes == sizeof(uint32_t) &&
         (nodes <= slices * window->engine.lattice.slice_sites / SITES_A_RUN ||
          layout->side[layout->dim - 1] < SHORT_ROW);
}

/* Lists in the scratch positions where runs start among `sites` from `first` on, as if none came
 * before. */
static size_t list_starts(const hk_window *window, const uint8_t *bits, uint64_t first,
                          uint32_t sites) {
  const uint32_t row = window->layout.side[window->layout.dim - 1];
  const size_t words = hk_ceil_div(sites, 64);
  uint64_t *restrict occupied = window->scratch->here + 1, *restrict starts =
                                                               window->scratch->words;
  occupied[-1] = occupied[words - 1] = 0;
  memcpy(occupied, bits + first / 8, hk_ceil_div(sites, 8));
  occupied[words - 1] &= UINT64_MAX >> (-sites % 64);
  for (size_t i = 0; i < words; i++)
    starts[i] = occupied[i] & ~(occupied[i] << 1 | (occupied - 1)[i] >> 63);
  for (uint64_t site = (row - first % row) % row; site < sites; site += row)
    starts[site / 64] |= occupied[site / 64] & UINT64_C(1) << site % 64;
  return window->simd->list_rising(starts, words, window->scratch->positions);
}

/* A run that seems to go on into the next row is overwritten by that row's own run. */
hk_status hk_window_write_runs(hk_window *window, const uint8_t *bits, uint32_t slices,
                               const uint64_t *labels) {
  const uint32_t row = window->layout.side[window->layout.dim - 1];
  const uint32_t *provisional_label = (const uint32_t *)window->parent.data + 1;
  const uint64_t all = slices * window->engine.lattice.slice_sites;
  hk_scratch *scratch = window->scratch;
  hk_label_buffer label_buffer;
  HK_TRY(hk_label_buffer_begin(&label_buffer, window, slices));
  for (uint64_t first = 0; first < all; first += HK_CHUNK_BITS) {
    const uint32_t sites = (uint32_t)HK_MIN(all - first, HK_CHUNK_BITS);
    const size_t runs = list_starts(window, bits, first, sites);
    uint32_t *out = (uint32_t *)label_buffer.labels + label_buffer.written;
    provisional_label -=
        first % row != 0 && hk_bits_get(bits, first - 1, 2) == 3; /* it is met again */
    for (size_t i = 0; i < runs; i++)
      scratch->a[i] = (uint32_t)labels[*provisional_label++];
    if (!label_buffer.zeroed)
      memset(out, 0, sites * sizeof *out);
    window->kernels->write_runs((const uint8_t *)(scratch->here + 1), sites, row,
                                scratch->positions, scratch->a, runs, out);
    HK_TRY(hk_label_buffer_advance(&label_buffer, sites));
  }
  return HK_OK;
}
