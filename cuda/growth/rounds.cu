/* The kernels of growth. In a *round*, a block takes a few frontier sites of each of its clusters,
 * and its threads share out the probes of those sites. With tiles, the blocks of the field that
 * have a new site are listed first, so that full warps draw them. */
#include "device/philox.cuh"
#include "growth/speculation.cuh"

extern __shared__ uint32_t hk_shared[];

HK_DEVICE hk_growth_memory *shared(void) {
  return (hk_growth_memory *)(void *)hk_shared;
}

HK_DEVICE hk_growing cluster_of(const hk_growth *growth, uint32_t within_block) {
  const hk_growing cluster = {&shared()->states[within_block],
                              blockIdx.x * growth->side_by_side + within_block};
  return cluster;
}

/* Returns the slot that has a key, or else a free one. With `adds` it puts the key there. The table
 * never fills, as its cluster ends first. */
HK_DEVICE hk_table_slot *find_slot(const hk_growth *growth, hk_growing cluster, uint64_t site,
                                   bool adds, bool *is_new) {
  const uint32_t room = growth->room[HK_TABLE_STORE];
  const hk_wide key = site | growth->key_mark;
  hk_table_slot *table = growth->tables + cluster.number * room;
  uint32_t slot = __umulhi((uint32_t)((key ^ key >> 29) * 0x9E3779B97F4A7C15U >> 32), room);
  for (;; slot = slot + 1 < room ? slot + 1 : 0) {
    const hk_wide seen = adds ? atomicCAS(&table[slot].key, (hk_wide)0, key)
                              : *(const volatile hk_wide *)&table[slot].key;
    *is_new = seen == 0;
    if (seen == 0 || seen == key)
      return table + slot;
  }
}

/* Adds some sites to a tile, and returns those that it lacked. */
HK_DEVICE uint64_t add_to_tile(const hk_growth *growth, hk_growing cluster, uint64_t tile,
                               uint64_t sites) {
  bool is_new;
  hk_table_slot *slot = find_slot(growth, cluster, tile, true, &is_new);
  if (is_new)
    atomicAdd(&cluster.state->held[HK_TABLE_STORE], 1U);
  return sites & ~atomicOr(&slot->held, (hk_wide)sites);
}

/* Takes a site or a bond whose value may be kept, or appends it to the heap. */
HK_DEVICE void admit(const hk_growth *growth, hk_growing cluster, hk_heap_entry met,
                     uint64_t far_end) {
  hk_cluster_state *state = cluster.state;
  if (met.value < state->accept_cutoff)
    hk_frontier_of(growth, cluster)[atomicAdd(&state->held[HK_FRONTIER_STORE], 1U)] = far_end;
  else
    hk_heap_of(growth, cluster)[atomicAdd(&state->held[HK_HEAP_STORE], 1U)] = met;
}

HK_DEVICE uint4 values_of(uint64_t seed, hk_growing cluster, uint64_t block) {
  return hk_draw_block(seed, cluster.state->subsequence, (uint32_t)block, (uint32_t)(block >> 32));
}

/* Tests a site or a bond that is new. A net's sites each have the first value of their own block.
 */
HK_DEVICE void test(const hk_growth *growth, hk_growing cluster, uint64_t seed, hk_heap_entry met,
                    uint64_t far_end) {
  const uint4 values = values_of(seed, cluster, met.site >> growth->block_shift);
  met.value = hk_pick(values, growth->block_shift ? (uint32_t)met.site : 0) & growth->value_mask;
  atomicAdd(&cluster.state->newly_tested, 1U);
  if (met.value <= cluster.state->highest_kept)
    admit(growth, cluster, met, far_end);
}

HK_DEVICE void probe_tile(const hk_growth *growth, const hk_round_site *from,
                          hk_growth_probe probe) {
  const hk_growing cluster = cluster_of(growth, from->cluster);
  const uint64_t tile = hk_moved(growth, from->site & growth->tile_mask, probe.step),
                 fresh = add_to_tile(growth, cluster, tile, probe.detail);
  if (fresh == 0)
    return;
  const uint64_t pairs = fresh | fresh >> 1, fours = (pairs | pairs >> 2) & 0x1111111111111111U;
  uint32_t blocks = (uint32_t)fours | (uint32_t)(fours >> 32) << 1;
  const uint32_t index = atomicAdd(&shared()->find_count, 1U);
  const hk_find found = {tile / HK_BLOCK_SITES, fresh, from->cluster};
  shared()->finds[index] = found;
  atomicAdd(&cluster.state->newly_tested,
            (uint32_t)(__popc((uint32_t)fresh) + __popc((uint32_t)(fresh >> 32))));
  uint32_t draw = atomicAdd(&shared()->draw_count, (uint32_t)__popc(blocks));
  do
    shared()->draws[draw++] = (uint16_t)(32 * index + 31 - (uint32_t)__clz((int)blocks));
  // NOLINTNEXTLINE(clang-analyzer-core.*): a tile with a new site has a block
  while ((blocks &= 0x7fffffffU >> __clz((int)blocks)) != 0);
}

HK_DEVICE void draw_listed_block(const hk_growth *growth, uint32_t listed) {
  const hk_find found = shared()->finds[listed / 32];
  const hk_growing cluster = cluster_of(growth, found.cluster);
  const uint32_t bit = listed % 32, highest = cluster.state->highest_kept;
  const uint64_t block = found.first_block | growth->tile_blocks[bit];
  const uint4 values = values_of(growth->seed, cluster, block);
  const uint32_t wanted = (uint32_t)(found.fresh >> ((bit & 28) + 32 * (bit & 1)));
  for (uint32_t hits = hk_four_bits(values, highest | ~growth->value_mask, 1) & wanted; hits != 0;
       hits &= hits - 1) {
    const uint32_t index = (uint32_t)__ffs((int)hits) - 1;
    const hk_heap_entry met = {HK_BLOCK_SITES * block + index, 0,
                               hk_pick(values, index) & growth->value_mask};
    admit(growth, cluster, met, met.site);
  }
}

HK_DEVICE void probe_site(const hk_growth *growth, const hk_round_site *from,
                          hk_growth_probe probe) {
  const hk_growing cluster = cluster_of(growth, from->cluster);
  const hk_heap_entry met = {hk_moved(growth, from->site, probe.step), 0, 0};
  bool is_new;
  find_slot(growth, cluster, met.site, true, &is_new);
  if (!is_new)
    return;
  atomicAdd(&cluster.state->held[HK_TABLE_STORE], 1U);
  test(growth, cluster, growth->seed, met, met.site);
}

/* A bond is tested from the end that arrived first, also if both arrived in this round. */
HK_DEVICE void probe_bond(const hk_growth *growth, const hk_round_site *from,
                          hk_growth_probe probe) {
  const hk_growing cluster = cluster_of(growth, from->cluster);
  const uint64_t neighbour = hk_moved(growth, from->site, probe.step);
  const uint32_t direction = (uint32_t)probe.detail;
  bool is_new;
  const hk_table_slot *slot = find_slot(growth, cluster, neighbour, false, &is_new);
  if (!is_new && *(const volatile hk_wide *)&slot->held < from->arrival)
    return;
  const hk_heap_entry met = {direction % 2 ? neighbour : from->site, direction, 0};
  test(growth, cluster, HK_BOND_SEED(growth->seed, direction / 2), met, neighbour);
}

/* Lists one of the sites that the clusters spread from. With bonds, one reached before is dropped.
 */
HK_DEVICE void list_site(const hk_growth *growth, hk_growth_kind kind) {
  // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a block has a cluster at least
  const uint32_t within_block = threadIdx.x % growth->side_by_side,
                 index = threadIdx.x / growth->side_by_side;
  const hk_growing cluster = cluster_of(growth, within_block);
  if (index >= cluster.state->spreading)
    return;
  const uint64_t site = hk_frontier_of(growth, cluster)[cluster.state->counted_frontier + index];
  uint32_t arrival = 0;
  if (kind == HK_BY_BONDS) {
    bool is_new;
    hk_table_slot *slot = find_slot(growth, cluster, site, true, &is_new);
    if (!is_new)
      return;
    slot->held = arrival = atomicAdd(&cluster.state->held[HK_TABLE_STORE], 1U);
  }
  const uint32_t *first = growth->first_probes + hk_class_of(growth, site);
  const uint32_t probes = first[1] - first[0], own = atomicAdd(&shared()->site_count, 1U);
  const uint32_t place = kind == HK_IN_TILES ? atomicAdd(&shared()->probe_count, probes) : 0;
  const hk_round_site listed = {site, first[0] - place, probes, within_block, arrival};
  shared()->sites[own] = listed;
#pragma unroll 1
  for (uint32_t i = place; kind == HK_IN_TILES && i < place + probes; i++)
    shared()->probers[i] = (uint8_t)own;
}

HK_DEVICE void probe_tiles(const hk_growth *growth) {
#pragma unroll 1
  for (uint32_t i = threadIdx.x, count = shared()->probe_count; i < count; i += HK_WARP) {
    const hk_round_site *from = &shared()->sites[shared()->probers[i]];
    probe_tile(growth, from, growth->probes[from->first_probe + i]);
  }
}

/* Every site gets as many threads as the class with the most probes needs. */
HK_DEVICE void probe_neighbours(const hk_growth *growth, hk_growth_kind kind) {
  const uint32_t pairs = shared()->site_count * growth->most_probes;
#pragma unroll 1
  for (uint32_t pair = threadIdx.x; pair < pairs; pair += HK_WARP) {
    const uint32_t index = __umulhi(pair, growth->probes_inverse),
                   number = pair - index * growth->most_probes;
    const hk_round_site *from = &shared()->sites[index];
    if (number >= from->probes)
      continue;
    const hk_growth_probe probe = growth->probes[from->first_probe + number];
    if (kind == HK_BY_KEYS)
      probe_site(growth, from, probe);
    else
      probe_bond(growth, from, probe);
  }
}

/* Loads a cluster's state. A cluster that has not begun gets its first site. */
HK_DEVICE void load(const hk_growth *growth, hk_growing cluster, hk_growth_kind kind) {
  hk_cluster_state *state = cluster.state;
  *state = growth->states[cluster.number];
  if (state->outcome != 0)
    return;
  atomicAdd(&shared()->growing, 1U);
  if (state->held[HK_TABLE_STORE] > 0)
    return;
  hk_frontier_of(growth, cluster)[state->held[HK_FRONTIER_STORE]++] = state->start;
  if (kind == HK_IN_TILES)
    add_to_tile(growth, cluster, state->start & growth->tile_mask,
                UINT64_C(1) << hk_class_of(growth, state->start));
  else if (kind == HK_BY_KEYS)
    add_to_tile(growth, cluster, state->start, 0);
  else
    state->counted_frontier = 1; /* with bonds, a site has no mass */
}

HK_DEVICE void grow(const hk_growth *growth, hk_growth_kind kind) {
  const bool leads = threadIdx.x < growth->side_by_side;
  const hk_growing own = cluster_of(growth, leads ? threadIdx.x : 0);
  if (threadIdx.x == 0)
    shared()->growing = 0;
  __syncthreads();
  if (leads)
    load(growth, own, kind);
#pragma unroll 1
  for (uint32_t round = 0; round < growth->rounds; round++) {
    if (threadIdx.x == 0)
      shared()->site_count = shared()->probe_count = shared()->find_count = shared()->draw_count =
          0;
    if (leads && own.state->outcome == 0) {
      hk_prepare_round(growth, own, kind == HK_BY_BONDS);
      if (own.state->outcome != 0)
        atomicAdd(&shared()->growing, ~0U);
    }
    __syncthreads();
    if (shared()->growing == 0)
      break;
    list_site(growth, kind);
    __syncthreads();
    if (kind == HK_IN_TILES)
      probe_tiles(growth);
    else
      probe_neighbours(growth, kind);
    __syncthreads();
    if (kind != HK_IN_TILES)
      continue;
#pragma unroll 1
    for (uint32_t i = threadIdx.x, count = shared()->draw_count; i < count; i += HK_WARP)
      draw_listed_block(growth, shared()->draws[i]);
    __syncthreads();
  }
  if (leads)
    growth->states[own.number] = *own.state;
}

/* Sixteen blocks on a processor leave each thread 128 registers. */
#define GROWTH_KERNEL __global__ void __launch_bounds__(HK_WARP, 16)

GROWTH_KERNEL hk_grow_in_tiles(hk_growth growth) {
  grow(&growth, HK_IN_TILES);
}

GROWTH_KERNEL hk_grow_by_keys(hk_growth growth) {
  grow(&growth, HK_BY_KEYS);
}

GROWTH_KERNEL hk_grow_by_bonds(hk_growth growth) {
  grow(&growth, HK_BY_BONDS);
}
