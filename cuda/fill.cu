#include "slab.cuh"

/* cuRAND's generator itself. Through curand_init, each word would compute one block for nothing. */
#include <curand_philox4x32_x.h>

HK_DEVICE uint32_t draw_word(hk_draw draw, hk_site first, uint32_t sites) {
  const uint2 key = make_uint2((uint32_t)draw.seed, (uint32_t)(draw.seed >> 32));
  const uint32_t skip = (uint32_t)(first % HK_BLOCK_SITES), highest = (uint32_t)(draw.cut - 1);
  uint64_t bits = 0, block = first / HK_BLOCK_SITES;
  for (uint32_t done = 0; done < skip + sites; done += HK_BLOCK_SITES, block++) {
    const uint4 counter =
        make_uint4((uint32_t)block, (uint32_t)(block >> 32), (uint32_t)draw.subsequence,
                   (uint32_t)(draw.subsequence >> 32));
    const uint4 values = curand_Philox4x32_10(counter, key);
    const uint32_t four = (values.x <= highest ? 1U : 0) | (values.y <= highest ? 2U : 0) |
                          (values.z <= highest ? 4U : 0) | (values.w <= highest ? 8U : 0);
    bits |= (uint64_t)four << done;
  }
  return draw.cut == 0 ? 0 : (uint32_t)(bits >> skip);
}

HK_DEVICE uint32_t unpack_word(const uint32_t *uploaded, hk_site first) {
  const uint64_t pair = (uint64_t)uploaded[first / 32 + 1] << 32 | uploaded[first / 32];
  return (uint32_t)(pair >> first % 32);
}

/* On the first slab the launch covers the window too, which starts empty. */
HK_KERNEL hk_fill(hk_slab slab) {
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
    const uint32_t bits = slab.draws
                              ? draw_word(slab.draws[view.lattice], slab.first_site + site, sites)
                              : unpack_word(slab.uploaded, site);
    view.bits[word] = bits & 0xffffffffU >> (32 - sites);
  }
}
