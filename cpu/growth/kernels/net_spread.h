/* The kernels of growth on a net, in plain C over three operations that the including file
 * supplies.
 *
 * The field is drawn while the buckets of a batch are on their way from memory. No store in the
 * loop over the probes has an address that depends on what was loaded, since some processors would
 * make the next load wait for it: a bucket is written whole, and the findings gather in a register.
 */
#ifndef HK_GROWTH_KERNELS_NET_SPREAD_H
#define HK_GROWTH_KERNELS_NET_SPREAD_H

#include "growth/kernels/kernels.h"
#include "simd/keyed_philox.h"

/* Returns a bit for each word of a vector that equals `word`. */
HK_INLINE uint64_t words_equal(word_vector words, uint64_t word);
/* Returns a bit for each word whose low half is below `cutoff`. */
HK_INLINE uint64_t values_below(word_vector words, uint64_t cutoff);

/* Returns whether a set lacks a key, and with `adds` puts it in. `bucket` is the key's own. */
HK_INLINE bool is_new(const hk_key_set *set, uint64_t *bucket, uint64_t key, bool adds) {
  for (;; bucket = (bucket == set->slots ? bucket + set->buckets * HK_BUCKET_KEYS : bucket) -
                   HK_BUCKET_KEYS) {
    word_vector slots[HK_BUCKET_KEYS / VECTOR_WORDS];
    uint64_t matches = 0, free_slots = 0;
    for (size_t i = 0; i < HK_COUNT(slots); i++) {
      slots[i] = load_words(bucket + i * VECTOR_WORDS);
      matches |= words_equal(slots[i], key) << i * VECTOR_WORDS;
      free_slots |= words_equal(slots[i], 0) << i * VECTOR_WORDS;
    }
    if (__builtin_expect((matches | free_slots) == 0, 0))
      continue;
    /* Seen from the right place, this has a word of ones at the first of those slots. */
    static const uint64_t one_slot[2 * HK_BUCKET_KEYS] = {[HK_BUCKET_KEYS] = UINT64_MAX};
    const uint64_t *chosen = one_slot + HK_BUCKET_KEYS - __builtin_ctzll(matches | free_slots);
    for (size_t i = 0; adds && i < HK_COUNT(slots); i++) {
      slots[i] |= load_words(chosen + i * VECTOR_WORDS) & key;
      memcpy(bucket + i * VECTOR_WORDS, &slots[i], sizeof slots[i]);
    }
    return matches == 0;
  }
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

/* Tests the probes from `first` up to `end`, of which those that the set lacks are new. For sites
 * they are added to it. For `bonds`, `directions` has that of each. */
HK_INLINE hk_status test_probes(hk_flood *flood, hk_net_flood *net, size_t first, size_t end,
                                const uint32_t *directions, bool bonds) {
  const hk_key_set set = net->set;
  for (size_t start = first; start < end; start += 64) {
    const size_t count = HK_MIN(end - start, 64);
    uint64_t fresh = 0, low = 0;
    for (size_t i = 0; i < count; i++)
      fresh |= (uint64_t)is_new(&set, net->buckets[start + i], net->keys[start + i], !bonds) << i;
    for (size_t i = 0; i < count; i += VECTOR_WORDS)
      low |= values_below(load_words(net->values + start + i), flood->discard_cutoff[0]) << i;
    flood->tested[0] += (uint64_t)__builtin_popcountll(fresh);
    size_t waiting = flood->frontier_count;
    for (low &= fresh; low != 0; low &= low - 1) {
      const size_t i = start + (size_t)__builtin_ctzll(low);
      const uint32_t value = (uint32_t)net->values[i];
      if (__builtin_expect(value < flood->accept_cutoff[0], 1))
        flood->frontier[waiting++] = net->keys[i];
      else
        HK_TRY(hk_heap_push(net->perimeter,
                            bonds ? (hk_candidate){net->owners[i], directions[i - first]}
                                  : (hk_candidate){net->keys[i], 0},
                            value, net->budget));
    }
    flood->taken[0] += waiting - flood->frontier_count;
    flood->frontier_count = waiting;
  }
  return HK_OK;
}

/* The kernel `spread_on_net`. */
static hk_status spread_on_net(hk_flood *flood, hk_net_flood *net) {
  size_t count = 0, waiting = flood->frontier_count;
  do {
    const uint64_t site = flood->frontier[--waiting];
    const uint32_t *first = net->first_arc + (site & net->vertex_mask), arcs = first[1] - first[0];
    add_to_all(net->steps + first[0], arcs, site, net->keys + count);
    count += arcs;
  } while (waiting > 0 && count < HK_BATCH_PROBES);
  flood->frontier_count = waiting;
  fetch_buckets(net, count);
  draw_values(net, net->keys, false, count);
  HK_TRY(test_probes(flood, net, 0, count, NULL, false));
  net->set.count = flood->tested[0];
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
    /* A bond to a site that was reached before has been tested from there. */
    if (is_new(&net->set, hk_home_bucket(&net->set, site), site, true)) {
      net->set.count++;
      HK_TRY(test_probes(flood, net, first, first + arcs[1] - arcs[0], net->directions + arcs[0],
                         true));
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
    is_new(set, hk_home_bucket(set, keys[i]), keys[i], true);
  }
  set->count += count;
}

#endif
