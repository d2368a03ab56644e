/* Finds the links of a slab and unites their nodes, in chunks that stay in the first cache. */
#include "hoshen_kopelman/window.h"

static hk_status add_nodes(hk_window *window, size_t first, size_t count) {
  if (window->nodes > UINT32_MAX - 2 * HK_CHUNK_BITS)
    return hk_fail(HK_NO_MEMORY, "a slab and its window hold more than 2^32 runs of sites; lower "
                                 "--slab-depth or the size of a slice");
  const uint32_t before = window->nodes;
  const uint32_t nodes = window->nodes =
      window->kernels->rank(&window->plane, first, count, before);
  HK_TRY(hk_buffer_reserve(&window->parent, ((size_t)nodes + 1) * sizeof nodes, &window->budget));
  uint32_t *fresh = (uint32_t *)window->parent.data + before + 1;
  for (uint32_t i = 0; i < nodes - before; i++)
    fresh[i] = before + 1 + i;
  return HK_OK;
}

static void link_chunk(hk_window *window, hk_chunk chunk) {
  hk_layout *layout = &window->layout;
  hk_link_rule *ghost_rule = layout->rules + layout->rule_count - layout->ghost_rules;
  hk_window_aim_bonds(window, chunk);
  for (size_t i = 0; i < layout->ghost_rules; i++)
    ghost_rule[i].mask = (const uint64_t *)window->masks[i].words.data + chunk.in_mask;
  window->kernels->link(&window->plane, chunk.first, chunk.count, layout->rules, layout->rule_count,
                        window->parent.data, window->scratch);
}

hk_status hk_window_link(hk_window *window, uint32_t slices) {
  for (hk_chunk chunk = hk_chunk_first(window, slices); chunk.count;
       hk_chunk_next(window, &chunk)) {
    HK_TRY(hk_stop_check(window->stop));
    HK_TRY(add_nodes(window, chunk.first, chunk.count));
    link_chunk(window, chunk);
  }
  return HK_OK;
}
