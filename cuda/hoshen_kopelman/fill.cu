/* The kernels that fill a slab with occupied sites. */
#include "hoshen_kopelman/field.cuh"
#include "hoshen_kopelman/position.cuh"

/* Eight whole blocks that share the counter's high half need no loop, and share some rounds. */
HK_DEVICE uint32_t draw_word(const hk_slab *slab, hk_draw draw, hk_site first, uint32_t sites) {
  const uint64_t block = first / HK_BLOCK_SITES;
  if (slab->row_sites < 32 || slab->row_sites % HK_BLOCK_SITES != 0 ||
      first % HK_BLOCK_SITES != 0 || (uint32_t)block > UINT32_MAX - 8 || draw.cutoff == 0)
    return hk_draw_word(draw, first, sites);
  uint32_t bits = 0;
#pragma unroll
  for (uint32_t i = 0; i < 8; i++)
    bits |= hk_four_bits(
        hk_draw_block(draw.seed, draw.subsequence, (uint32_t)block + i, (uint32_t)(block >> 32)),
        (uint32_t)(draw.cutoff - 1), 1U << HK_BLOCK_SITES * i);
  return bits;
}

/* On the first slab the launch covers the window too, which starts empty. */
HK_KERNEL_FITTING(5) hk_fill(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  HK_EACH_WORD(word, slab) {
    if (word < slab.window_words) {
      view.bits[word] = 0;
      continue;
    }
    const uint32_t row_words = slab.extent[HK_WORD_AXIS], in_slab = word - slab.window_words;
    const uint32_t x = in_slab % row_words * 32, sites = HK_MIN(slab.row_sites - x, 32U);
    const hk_site site = (hk_site)(in_slab / row_words) * slab.row_sites + x;
    const uint32_t bits =
        slab.draws ? draw_word(&slab, slab.draws[view.lattice], slab.first_site + site, sites)
                   : hk_unpack_word(slab.uploaded, site);
    view.bits[word] = bits & 0xffffffffU >> (32 - sites);
  }
}

HK_DEVICE uint32_t sites_at(const hk_slab *slab, const hk_view *view, uint32_t word) {
  const hk_position position = hk_position_of_word(slab, word, 0);
  const uint32_t x = 32 * (uint32_t)position.at[HK_WORD_AXIS],
                 count = HK_MIN(slab->row_sites - x, 32U);
  if (slab->bonds)
    return hk_low_bits((int)count);
  const hk_site row =
      (hk_site)position.at[0] * slab->slice_sites + hk_original_row(slab, position.at);
  return slab->draws
             ? hk_row_bits(slab, &slab->draws[view->lattice], slab->first_site + row, x, count)
             : hk_row_bits(slab, NULL, row, x, count);
}

HK_KERNEL hk_fill_box(hk_slab slab) {
  const hk_view view = hk_view_of_block(&slab);
  if (!view.active)
    return;
  HK_EACH_WORD(word, slab) {
    view.bits[word] = word < slab.window_words ? 0 : sites_at(&slab, &view, word);
  }
}
