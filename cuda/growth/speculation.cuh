/* What one thread does for a cluster between two rounds: it keeps the heap, checks the speculation,
 * measures the cluster at each mass 2^k, and chooses the sites of the next round. */
#ifndef HK_CUDA_GROWTH_SPECULATION_CUH
#define HK_CUDA_GROWTH_SPECULATION_CUH

#include "growth/growth.cuh"

/* One cluster's state in shared memory, and its stores. */
typedef struct {
  hk_cluster_state *state;
  size_t number; /* among all clusters of the launch */
} hk_growing;

HK_DEVICE uint64_t *hk_frontier_of(const hk_growth *growth, hk_growing cluster) {
  return growth->frontiers + cluster.number * growth->room[HK_FRONTIER_STORE];
}

HK_DEVICE hk_heap_entry *hk_heap_of(const hk_growth *growth, hk_growing cluster) {
  return growth->heaps + cluster.number * growth->room[HK_HEAP_STORE];
}

/* Returns the site that a step leads to. No carry passes from one coordinate to the next. */
HK_DEVICE uint64_t hk_moved(const hk_growth *growth, uint64_t site, uint64_t step) {
  return ((site & ~growth->tops) + (step & ~growth->tops)) ^ ((site ^ step) & growth->tops);
}

HK_DEVICE uint32_t hk_class_of(const hk_growth *growth, uint64_t site) {
  return (uint32_t)((site & growth->class_mask) * growth->class_factor >> growth->class_shift);
}

/* Ties go to the lower site, and then to the lower bond. */
HK_DEVICE bool hk_comes_before(hk_heap_entry a, hk_heap_entry b) {
  if (a.value != b.value)
    return a.value < b.value;
  return a.site != b.site ? a.site < b.site : a.direction < b.direction;
}

/* Brings into heap order the entries that the last round has appended. */
HK_DEVICE void hk_sift_up(hk_heap_entry *heap, hk_cluster_state *state) {
  for (; state->heaped < state->held[HK_HEAP_STORE]; state->heaped++) {
    const hk_heap_entry added = heap[state->heaped];
    uint32_t at = state->heaped;
    for (; at > 0 && hk_comes_before(added, heap[(at - 1) / 2]); at = (at - 1) / 2)
      heap[at] = heap[(at - 1) / 2];
    heap[at] = added;
  }
}

/* Removes and returns the first entry of a heap that is not empty. */
HK_DEVICE hk_heap_entry hk_pop(hk_heap_entry *heap, hk_cluster_state *state) {
  const uint32_t count = state->heaped = --state->held[HK_HEAP_STORE];
  const hk_heap_entry first = heap[0], last = heap[count];
  uint32_t at = 0;
  for (uint32_t child = 1; child < count; at = child, child = 2 * at + 1) {
    const hk_heap_entry left = heap[child], right = heap[child + 1];
    const bool goes_right = hk_comes_before(right, left);
    const hk_heap_entry lower = goes_right ? right : left;
    if (!hk_comes_before(lower, last))
      break;
    heap[at] = lower;
    child += goes_right;
  }
  heap[at] = last;
  return first;
}

/* Returns the site that taking a bond reaches. A class lists its forward bonds in any order. */
HK_DEVICE uint64_t hk_far_end(const hk_growth *growth, hk_heap_entry bond) {
  if (bond.direction % 2)
    return bond.site;
  const hk_growth_probe *probe =
      growth->probes + growth->first_probes[hk_class_of(growth, bond.site)];
  while (probe->detail != bond.direction)
    probe++;
  return hk_moved(growth, bond.site, probe->step);
}

/* Returns the guess of the threshold as a cutoff. */
HK_DEVICE uint64_t hk_guess(const hk_growth *growth, const hk_cluster_state *state) {
  const uint64_t guess =
      ((growth->all_taken + state->taken) << 30) / (growth->all_tested + state->tested) << 2;
  return HK_MIN(guess, (uint64_t)UINT32_MAX);
}

HK_DEVICE void hk_review_accept_cutoff(const hk_growth *growth, hk_cluster_state *state) {
  const uint64_t mass = UINT64_C(1) << state->log2_mass;
  state->review = state->taken + (mass - state->taken) / 8;
  const uint32_t to_take = (uint32_t)(mass - state->review);
  const uint64_t gap = (uint64_t)growth->gaps->accept[31 - __clz((int)to_take)] << state->caution;
  const uint64_t share =
      gap < 1 << HK_GAP_BITS && state->caution < HK_MOST_CAUTION ? (1 << HK_GAP_BITS) - gap : 0;
  state->accept_cutoff =
      HK_MIN((uint32_t)(hk_guess(growth, state) * share >> HK_GAP_BITS), state->highest_kept);
}

/* Records a cluster that has reached its next mass, and aims it at the one after. */
HK_DEVICE void hk_measure(const hk_growth *growth, hk_growing cluster) {
  hk_cluster_state *state = cluster.state;
  growth->counts[cluster.number].at[state->log2_mass] = state->tested;
  if (state->log2_mass == growth->last)
    state->outcome = HK_GROWN;
  if (state->taken >= HK_FIRST_GUESS_MASS && state->caution < HK_MOST_CAUTION) {
    const uint64_t gap = (uint64_t)growth->gaps->discard[state->log2_mass] << state->caution;
    const uint64_t highest = hk_guess(growth, state) * ((1 << HK_GAP_BITS) + gap) >> HK_GAP_BITS;
    state->highest_kept = (uint32_t)HK_MIN(highest, (uint64_t)state->highest_kept);
  }
  state->log2_mass++;
  state->review = 0;
}

/* Goes on with a cluster that has no site on its frontier: it takes the lowest of the perimeter,
 * and all that are below the accept cutoff. */
HK_DEVICE void hk_advance(const hk_growth *growth, hk_growing cluster, bool bonds) {
  hk_cluster_state *state = cluster.state;
  hk_heap_entry *heap = hk_heap_of(growth, cluster);
  if (state->taken == UINT64_C(1) << state->log2_mass)
    hk_measure(growth, cluster);
  if (state->outcome != 0)
    return;
  if (state->taken >= state->review)
    hk_review_accept_cutoff(growth, state);
  if (state->heaped == 0 || heap[0].value > state->highest_kept) {
    state->outcome = state->taken == state->tested ? HK_NOWHERE_TO_GROW : HK_GUESSED_WRONG;
    return;
  }
  uint32_t taken = 0;
  do {
    const hk_heap_entry lowest = hk_pop(heap, state);
    hk_frontier_of(growth, cluster)[taken++] = bonds ? hk_far_end(growth, lowest) : lowest.site;
  } while (state->heaped > 0 && heap[0].value < state->accept_cutoff &&
           taken <= growth->most_held[HK_FRONTIER_STORE]);
  state->held[HK_FRONTIER_STORE] = taken;
  state->taken += taken;
}

/* Takes over what the last round has found, and sets `spreading` unless there is an outcome. */
HK_DEVICE void hk_prepare_round(const hk_growth *growth, hk_growing cluster, bool bonds) {
  hk_cluster_state *state = cluster.state;
  state->taken += state->held[HK_FRONTIER_STORE] - state->counted_frontier;
  state->tested += state->newly_tested;
  state->newly_tested = 0;
  hk_sift_up(hk_heap_of(growth, cluster), state);
  if (state->taken > UINT64_C(1) << state->log2_mass)
    state->outcome = HK_GUESSED_WRONG;
  else if (state->held[HK_FRONTIER_STORE] == 0)
    hk_advance(growth, cluster, bonds);
  uint32_t full = 0;
#pragma unroll
  for (int store = 0; store < HK_GROWTH_STORES; store++)
    full |= state->held[store] > growth->most_held[store] ? 1U << store : 0;
  const uint32_t outcome = state->outcome = state->outcome ? state->outcome : full;
  const uint32_t waiting = state->held[HK_FRONTIER_STORE];
  const uint32_t spreading = state->spreading = outcome ? 0 : HK_MIN(waiting, growth->quota);
  state->counted_frontier = state->held[HK_FRONTIER_STORE] = waiting - spreading;
}

#endif
