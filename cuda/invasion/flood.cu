/* A value is drawn before anyone asks whether its site was entered: arithmetic is cheap, and only
 * the few values below the top of the grid need memory. */
#include "device/philox.cuh"
#include "invasion/flood.cuh"

extern __shared__ uint32_t hk_shared[];

/* The accept cutoff rises by at most 1 / STEP_SHARE at a time, so a flood stays small also where
 * the grid is far above threshold. */
enum { STEP_SHARE = 64 };

/* What a round knows. */
typedef struct {
  uint64_t subsequence, accept_cutoff;
  hk_site *stack, *perimeter;
  uint32_t *perimeter_values;
} sample;

HK_DEVICE hk_flood_memory *shared(void) {
  return (hk_flood_memory *)(void *)hk_shared;
}

HK_DEVICE uint4 values_of(uint64_t seed, const sample *own, uint64_t block) {
  return hk_draw_block(seed, own->subsequence, (uint32_t)block, (uint32_t)(block >> 32));
}

HK_DEVICE void offer(const hk_flood *flood, const sample *own, hk_site site, uint32_t value,
                     bool passes) {
  hk_flood_state *state = &shared()->state;
  const uint32_t slot = atomicAdd(&state->held[passes ? HK_STACK : HK_PERIMETER], 1U);
  if (slot >= (passes ? flood->room[HK_STACK] : flood->room[HK_PERIMETER])) {
    atomicOr(&state->outcome, passes ? 1U << HK_STACK : 1U << HK_PERIMETER);
    return;
  }
  (passes ? own->stack : own->perimeter)[slot] = site;
  if (!passes) {
    own->perimeter_values[slot] = value;
    atomicMin(&state->lowest, value);
  }
}

/* A thread takes a block's worth of the first slice. With bonds, all its sites are in. */
HK_DEVICE void seed(const hk_flood *flood, const sample *own, hk_site seeded) {
  const hk_site first = seeded + HK_BLOCK_SITES * threadIdx.x;
  if (threadIdx.x == 0)
    shared()->state.seeded = seeded + HK_BLOCK_SITES * blockDim.x;
  if (first >= flood->stride[0])
    return;
  const uint4 values = values_of(flood->seed, own, first / HK_BLOCK_SITES);
  uint32_t hits = flood->bonds ? 15 : hk_four_bits(values, flood->highest, 1);
  for (; hits != 0; hits &= hits - 1) {
    const uint32_t index = (uint32_t)__ffs((int)hits) - 1, value = hk_pick(values, index);
    if (first + index < flood->stride[0])
      offer(flood, own, first + index, value, flood->bonds || value < own->accept_cutoff);
  }
}

/* False if it was entered before. The table never fills, as the flood ends first. */
HK_DEVICE bool enter(const hk_flood *flood, hk_site site) {
  const uint32_t room = flood->room[HK_ENTERED];
  hk_wide *table = flood->entered + (size_t)blockIdx.x * room;
  uint32_t slot = __umulhi((uint32_t)((site ^ site >> 29) * 0x9E3779B97F4A7C15U >> 32), room);
  for (;; slot = slot + 1 < room ? slot + 1 : 0) {
    const hk_wide seen = atomicCAS(&table[slot], (hk_wide)0, (hk_wide)site + 1);
    if (seen == 0 || seen == site + 1)
      return seen == 0;
  }
}

HK_DEVICE void sort_by_table(const hk_flood *flood, hk_site site) {
  hk_room room = HK_ROOM_GUARDS;
  hk_site rest = site;
#pragma unroll
  for (int axis = HK_MAX_DIM - 1; axis >= 0; axis--) {
    const uint32_t side = flood->side[axis];
    if (side == 1)
      continue;
    const hk_site above = axis > 0 ? rest / side : 0;
    const uint32_t at = (uint32_t)rest - (uint32_t)above * side;
    room += hk_room_along(axis, at, side - 1 - at);
    rest = above;
  }
  const uint32_t table = !flood->bonds && hk_has_room(room, flood->needs_for_probes)
                             ? (uint32_t)site % HK_BLOCK_SITES
                             : (uint32_t)HK_BY_OFFSETS;
  shared()->sites[threadIdx.x] = site;
  shared()->rooms[threadIdx.x] = room;
  shared()->threads[table][atomicAdd(&shared()->counts[table], 1U)] = threadIdx.x;
}

HK_DEVICE void draw_by_probe(const hk_flood *flood, const sample *own, hk_site site, hk_room room,
                             const hk_probe *probe) {
  if (!hk_has_room(room, probe->needs))
    return;
  const uint64_t block = site / HK_BLOCK_SITES + probe->blocks_on;
  const uint4 values = values_of(flood->seed, own, block);
  for (uint32_t hits = hk_four_bits(values, flood->highest, 1) & probe->wanted; hits != 0;
       hits &= hits - 1) {
    const uint32_t index = (uint32_t)__ffs((int)hits) - 1, value = hk_pick(values, index);
    const int step = probe->first_step + (int)index, walls = (int)(room >> 8 * HK_ROW_AXIS);
    if (-step <= (walls & 7) && step <= (walls >> 4 & 7))
      offer(flood, own, HK_BLOCK_SITES * block + index, value, value < own->accept_cutoff);
  }
}

HK_DEVICE hk_site round_the_sides(const hk_flood *flood, hk_site site, const int32_t *step) {
  hk_site to = 0;
#pragma unroll
  for (int axis = HK_MAX_DIM - 1; axis >= 1; axis--) {
    const uint32_t side = flood->side[axis];
    if (side == 1)
      continue;
    const uint32_t at = (uint32_t)(site % side) + (uint32_t)step[axis] + HK_MAX_REACH * side;
    to += at % side * flood->stride[axis];
    site /= side;
  }
  return to + (site + (hk_site)(int64_t)step[0]) * flood->stride[0];
}

HK_DEVICE void draw_by_offset(const hk_flood *flood, const sample *own, hk_site site, hk_room room,
                              const hk_flood_offset *offset) {
  if (!hk_has_room(room, offset->needs_to_exist))
    return;
  const hk_site to = hk_has_room(room, offset->needs) ? site + offset->sites_on
                                                      : round_the_sides(flood, site, offset->step);
  const hk_site drawn = offset->drawn_here ? site : to;
  const uint32_t value = hk_pick(
      values_of(flood->seed + offset->seed_added, own, drawn / HK_BLOCK_SITES), (uint32_t)drawn);
  if (value <= flood->highest)
    offer(flood, own, to, value, value < own->accept_cutoff);
}

/* The threads share out the pairs of a site and an entry of its table. */
HK_DEVICE void draw_neighbours(const hk_flood *flood, const sample *own, uint32_t table) {
  const uint32_t sites = shared()->counts[table], size = flood->table_size[table];
  if (threadIdx.x >= sites * size)
    return;
  const uint32_t sites_on = blockDim.x / size, entries_on = blockDim.x - sites_on * size;
  for (uint32_t index = threadIdx.x / size, entry = threadIdx.x - index * size; index < sites;) {
    const uint32_t thread = shared()->threads[table][index];
    const hk_site site = shared()->sites[thread];
    if (table == HK_BY_OFFSETS)
      draw_by_offset(flood, own, site, shared()->rooms[thread], flood->offsets + entry);
    else
      draw_by_probe(flood, own, site, shared()->rooms[thread],
                    flood->probes + (flood->table_start[table] + entry));
    entry += entries_on;
    index += sites_on + (entry >= size);
    entry -= entry >= size ? size : 0;
  }
}

/* Takes from the top of the stack, so that a flood that can span does so early. */
HK_DEVICE void spread(const hk_flood *flood, const sample *own, uint32_t stacked) {
  hk_flood_state *state = &shared()->state;
  if (threadIdx.x == 0)
    state->held[HK_STACK] = stacked - HK_MIN(stacked, blockDim.x);
  if (threadIdx.x < stacked) {
    const hk_site site = own->stack[stacked - 1 - threadIdx.x];
    if (site >= flood->last_slice)
      atomicOr(&state->outcome, (uint32_t)HK_SPANS);
    else if (enter(flood, site))
      sort_by_table(flood, site);
  }
  __syncthreads();
#pragma unroll 1
  for (uint32_t table = 0; table < HK_BY_OFFSETS; table++)
    draw_neighbours(flood, own, table);
  draw_neighbours(flood, own, HK_BY_OFFSETS);
  if (threadIdx.x > 0)
    return;
  for (uint32_t table = 0; table < HK_TABLES; table++)
    state->held[HK_ENTERED] += shared()->counts[table];
  if (state->held[HK_ENTERED] + blockDim.x > flood->room[HK_ENTERED] / 4 * 3)
    atomicOr(&state->outcome, 1U << HK_ENTERED);
}

/* Raises the accept cutoff past the lowest value on the perimeter, but past no cutoff of the grid.
 */
HK_DEVICE void rise(const hk_flood *flood, sample *own, uint32_t deferred, uint32_t lowest) {
  uint32_t low = 0;
  for (uint32_t high = flood->cutoff_count; low < high;) {
    const uint32_t middle = low + (high - low) / 2;
    if (flood->cutoffs[middle] > lowest)
      high = middle;
    else
      low = middle + 1;
  }
  hk_flood_state *state = &shared()->state;
  if (deferred == 0 || low == flood->cutoff_count) {
    atomicOr(&state->outcome, (uint32_t)HK_NEVER_SPANS);
    return;
  }
  own->accept_cutoff = HK_MIN(flood->cutoffs[low], (uint64_t)lowest + lowest / STEP_SHARE + 1);
  if (threadIdx.x == 0) {
    state->accept_cutoff = own->accept_cutoff;
    state->held[HK_PERIMETER] = 0;
    state->lowest = UINT32_MAX;
  }
  /* What stays moves down, into places that have been read. */
  for (uint32_t first = 0; first < deferred; first += blockDim.x) {
    const uint32_t slot = HK_MIN(first + threadIdx.x, deferred - 1),
                   value = own->perimeter_values[slot];
    const hk_site site = own->perimeter[slot];
    __syncthreads();
    if (first + threadIdx.x < deferred)
      offer(flood, own, site, value, value < own->accept_cutoff);
  }
}

HK_KERNEL hk_invade(hk_flood flood) {
  hk_flood_state *state = &shared()->state;
  if (threadIdx.x == 0)
    *state = flood.states[blockIdx.x];
  sample own = {0, 0, flood.stacks + (size_t)blockIdx.x * flood.room[HK_STACK],
                flood.perimeters + (size_t)blockIdx.x * flood.room[HK_PERIMETER],
                flood.perimeter_values + (size_t)blockIdx.x * flood.room[HK_PERIMETER]};
  for (uint32_t round = 0;; round++) {
    __syncthreads();
    const hk_flood_state now = *state;
    if (now.outcome != 0 || round == flood.rounds)
      break;
    own.subsequence = now.subsequence;
    own.accept_cutoff = now.accept_cutoff;
    if (threadIdx.x < HK_TABLES)
      shared()->counts[threadIdx.x] = 0;
    __syncthreads();
    if (now.seeded < flood.stride[0] && now.held[HK_STACK] < blockDim.x)
      seed(&flood, &own, now.seeded);
    else if (now.held[HK_STACK] > 0)
      spread(&flood, &own, now.held[HK_STACK]);
    else
      rise(&flood, &own, now.held[HK_PERIMETER], now.lowest);
  }
  if (threadIdx.x == 0)
    flood.states[blockIdx.x] = *state;
}
