/* The kernels of growth on a net, in plain C over two operations that the including file supplies.
 * The field is drawn while the buckets of a batch are on their way from memory. */
#ifndef HK_GROWTH_KERNELS_NET_SPREAD_H
#define HK_GROWTH_KERNELS_NET_SPREAD_H

#include "growth/kernels/kernels.h"
#include "simd/vectors.h"

/* Returns the low half of each word, times `factor`. */
HK_INLINE word_vector multiply_low(word_vector words, uint32_t factor);
/* Returns a number whose lowest set bit is the first slot of a bucket that holds `key` or is free;
 * or 0 if there is none. */
HK_INLINE unsigned match_or_free(const uint64_t *bucket, uint64_t key);

/* Returns the slot that holds a key, or else the free one in which it belongs. */
HK_INLINE uint64_t *find_slot(const hk_key_set *set, uint64_t *bucket, uint64_t key) {
  unsigned found;
  while (__builtin_expect((found = match_or_free(bucket, key)) == 0, 0))
    bucket =
        (bucket == set->slots ? bucket + set->buckets * HK_BUCKET_KEYS : bucket) - HK_BUCKET_KEYS;
  return bucket + __builtin_ctz(found);
}

/* Adds `base` to `count` numbers. It may read and write a vector more. */
HK_INLINE void add_to_all(const uint64_t *from, size_t count, uint64_t base, uint64_t *to) {
  size_t i = 0;
  do {
    const word_vector sums = load_words(from + i) + base;
    memcpy(to + i, &sums, sizeof sums);
  } while ((i += VECTOR_WORDS) < count);
}

/* Finds the bucket of each probe, and starts to fetch it. */
HK_INLINE void fetch_buckets(hk_net_flood *net, size_t count) {
  const hk_key_set set = net->set;
  for (size_t i = 0; i < count; i++)
    __builtin_prefetch(net->buckets[i] = hk_home_bucket(&set, net->keys[i]), 1);
}

/* Draws `vectors` vectors of values from `first` on: hk_key_value of each block, under the draw's
 * seed or else under its own. Only the low half of each word of the state counts. */
HK_INLINE void draw_vectors(hk_net_flood *net, const uint64_t *blocks, bool own_seeds, size_t first,
                            size_t vectors) {
  word_vector x[3][4], keys[3][2];
  for (size_t v = 0; v < vectors; v++) {
    x[v][0] = load_words(blocks + first + v * VECTOR_WORDS);
    x[v][1] = x[v][0] >> 32;
    x[v][2] = (word_vector){0} + net->draw.subsequence;
    x[v][3] = x[v][2] >> 32;
    keys[v][0] = own_seeds ? load_words(net->seeds + first + v * VECTOR_WORDS)
                           : (word_vector){0} + net->draw.seed;
    keys[v][1] = keys[v][0] >> 32;
  }
#pragma GCC unroll 10
  for (uint64_t round = 0; round < HK_PHILOX_ROUNDS; round++)
#pragma GCC unroll 3
    for (size_t v = 0; v < vectors; v++) {
      const word_vector product0 = multiply_low(x[v][0], HK_PHILOX_M0),
                        product1 = multiply_low(x[v][2], HK_PHILOX_M1);
      x[v][0] = product1 >> 32 ^ (x[v][1] ^ (keys[v][0] + round * HK_PHILOX_W0));
      x[v][2] = product0 >> 32 ^ (x[v][3] ^ (keys[v][1] + round * HK_PHILOX_W1));
      x[v][1] = product1;
      x[v][3] = product0;
    }
  for (size_t v = 0; v < vectors; v++)
    memcpy(net->values + first + v * VECTOR_WORDS, &x[v][0], sizeof x[v][0]);
}

/* Draws the values of `count` probes. Several vectors together hide the multiplier's latency. */
HK_INLINE void draw_values(hk_net_flood *net, const uint64_t *blocks, bool own_seeds,
                           size_t count) {
  size_t first = 0;
  for (; first + VECTOR_WORDS < count; first += 3 * VECTOR_WORDS)
    draw_vectors(net, blocks, own_seeds, first, 3);
  if (first < count)
    draw_vectors(net, blocks, own_seeds, first, 1);
}

/* The kernel `spread_on_net`. */
static hk_status spread_on_net(hk_flood *flood, hk_net_flood *net) {
  uint64_t *frontier = flood->frontier;
  size_t count = 0, waiting = flood->frontier_count, tested = 0;
  do {
    const uint64_t site = frontier[--waiting];
    const uint32_t *first = net->first_arc + (site & net->vertex_mask);
    add_to_all(net->steps + first[0], first[1] - first[0], site, net->keys + count);
    count += first[1] - first[0];
  } while (waiting > 0 && count < HK_BATCH_PROBES);
  fetch_buckets(net, count);
  draw_values(net, net->keys, false, count);
  const uint64_t accept = flood->accept_cutoff, deferring = flood->discard_cutoff - accept;
  const size_t left = waiting;
  for (size_t i = 0; i < count; i++) {
    const uint64_t key = net->keys[i], value = (uint32_t)net->values[i];
    uint64_t *slot = find_slot(&net->set, net->buckets[i], key);
    const size_t is_new = *slot == 0;
    *slot = frontier[waiting] = key;
    tested += is_new;
    waiting += is_new & (value < accept);
    if (__builtin_expect(value - accept < deferring, 0) && is_new)
      HK_TRY(hk_heap_push(net->perimeter, (hk_candidate){key, 0}, (uint32_t)value, net->budget));
  }
  flood->frontier_count = waiting;
  flood->taken += waiting - left;
  flood->tested = net->set.count += tested;
  return HK_OK;
}

/* Tests the bonds of one site that has just been reached, whose probes start at `first`. A bond to
 * a site that was reached before has been tested from there. */
HK_INLINE hk_status test_bonds(hk_flood *flood, hk_net_flood *net, const uint32_t *arcs,
                               size_t first) {
  const uint64_t accept = flood->accept_cutoff, deferring = flood->discard_cutoff - accept;
  uint64_t *frontier = flood->frontier + flood->frontier_count;
  size_t taken = 0, tested = 0;
  for (size_t i = first, end = first + arcs[1] - arcs[0]; i < end; i++) {
    const uint64_t key = net->keys[i], value = (uint32_t)net->values[i];
    const size_t is_new = *find_slot(&net->set, net->buckets[i], key) == 0;
    frontier[taken] = key;
    tested += is_new;
    taken += is_new & (value < accept);
    if (__builtin_expect(value - accept < deferring, 0) && is_new)
      HK_TRY(hk_heap_push(net->perimeter,
                          (hk_candidate){net->owners[i], net->directions[arcs[0] + i - first]},
                          (uint32_t)value, net->budget));
  }
  flood->frontier_count += taken;
  flood->taken += taken;
  flood->tested += tested;
  return HK_OK;
}

/* The kernel `arrive_on_net`. */
static hk_status arrive_on_net(hk_flood *flood, hk_net_flood *net) {
  size_t count = 0, sites = 0;
  do {
    const uint64_t site = net->sites[sites++] = flood->frontier[--flood->frontier_count];
    const uint32_t *first = net->first_arc + (site & net->vertex_mask), arcs = first[1] - first[0];
    add_to_all(net->steps + first[0], arcs, site, net->keys + count);
    add_to_all(net->to_owners + first[0], arcs, site, net->owners + count);
    add_to_all(net->to_seeds + first[0], arcs, net->draw.seed, net->seeds + count);
    count += arcs;
  } while (flood->frontier_count > 0 && count < HK_BATCH_PROBES);
  fetch_buckets(net, count);
  draw_values(net, net->owners, true, count);
  for (size_t i = 0, first = 0; i < sites; i++) {
    const uint64_t site = net->sites[i];
    const uint32_t *arcs = net->first_arc + (site & net->vertex_mask);
    uint64_t *slot = find_slot(&net->set, hk_home_bucket(&net->set, site), site);
    if (*slot == 0) {
      *slot = site;
      net->set.count++;
      HK_TRY(test_bonds(flood, net, arcs, first));
    }
    first += arcs[1] - arcs[0];
  }
  return HK_OK;
}

/* The kernel `add_keys`. */
static void add_keys(hk_key_set *set, const uint64_t *keys, size_t count) {
  enum { AHEAD = 16 };
  for (size_t i = 0; i < count; i++) {
    __builtin_prefetch(hk_home_bucket(set, keys[HK_MIN(i + AHEAD, count - 1)]), 1);
    *find_slot(set, hk_home_bucket(set, keys[i]), keys[i]) = keys[i];
  }
  set->count += count;
}

#endif
