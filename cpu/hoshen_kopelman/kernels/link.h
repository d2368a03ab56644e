/* The link kernel in plain C, over two list operations that the including file supplies.
 *
 * Whether two nodes are already joined is close to a coin toss near threshold, so these loops
 * branch on nothing they load. They are also kept short and apart: a loop that both reads the
 * forest and closes up a list waits, at every load, for the address of the last store. */
#ifndef HK_HOSHEN_KOPELMAN_KERNELS_LINK_H
#define HK_HOSHEN_KOPELMAN_KERNELS_LINK_H

#include "hoshen_kopelman/kernels/bonds.h"
#include "hoshen_kopelman/kernels/phases.h"

/* Closes up the pairs (a[i], b[i]) for which a[i] is neither b[i] nor other[i]; returns how many.
 */
static size_t keep_distinct(uint32_t *a, uint32_t *b, const uint32_t *other, size_t count);

/* Sets a bit of the scratch words wherever the rule joins two nodes. */
HK_INLINE void mark_links_as(hk_link_kind kind, const uint64_t *words, size_t count, uint64_t back,
                             hk_scratch *scratch) {
  /* Two loads a byte apart hold the 65 bits from the one before the neighbour on. */
  const uint8_t *earlier = (const uint8_t *)words - (back + 8) / 8;
  const word_vector shift = (word_vector){0} + ~back % 8;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector low = load_words(earlier + 8 * i), high = load_words(earlier + 8 * i + 1);
    const word_vector a = load_words(scratch->here + i), a_left = load_words(scratch->left + i);
    const word_vector b = low >> (shift + 1) | high << (7 - shift);
    const word_vector b_left = low >> shift | high << (8 - shift);
    word_vector links = a & b;
    if (kind == HK_LINK_RUNS)
      links &= ~(a_left & b_left);
    else if (kind == HK_LINK_WIDE) /* runs touch where one starts on the other or just past it */
      links = (a | a_left) & (b | b_left) & ~(a_left & b_left);
    memcpy(scratch->words + i, &links, sizeof links);
  }
}

/* The same at the far end of each overlap, and not where the row before makes the same link: in a
 * scan it mostly does. An addition carries word of that along the overlap. */
HK_INLINE void mark_new_links_as(hk_link_kind kind, const uint64_t *words, size_t count,
                                 hk_link_rule rule, hk_scratch *scratch) {
  const int64_t back = -(int64_t)rule.back, beside = -(int64_t)rule.beside;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector a = load_words(scratch->here + i), a_left = load_words(scratch->left + i);
    const word_vector b = words_at(words + i, back), b_left = words_at(words + i, back - 1);
    const word_vector both = a & b;
    const word_vector known =
        both & words_at(words + i, beside) & words_at(words + i, back + beside);
    const word_vector touch = kind == HK_LINK_WIDE ? (a | a_left) & (b | b_left) : a_left & b_left;
    const word_vector links = touch & ~both & ~(both + known);
    memcpy(scratch->words + i, &links, sizeof links);
  }
}

/* A site of either row that lies between the two touches both ends of a slanted link. */
static inline void drop_mediated(const uint64_t *words, size_t count, hk_link_rule rule,
                                 hk_scratch *scratch) {
  const int64_t one = -(int64_t)rule.through, other = -(int64_t)rule.back - one;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector between = words_at(words + i, one) | words_at(words + i, one - 1) |
                                words_at(words + i, other) | words_at(words + i, other - 1);
    const word_vector links = load_words(scratch->words + i) & ~between;
    memcpy(scratch->words + i, &links, sizeof links);
  }
}

/* Lists the sites that an edge of a net links to an earlier site. In a small cell whole words are
 * compared, and in a large one only the sites of the edge's vertex. */
static inline size_t list_edge_links(const hk_plane *plane, size_t first, size_t count,
                                     hk_link_rule rule, hk_scratch *scratch, uint32_t *positions) {
  const uint64_t *words = plane->bits + first, *open = rule.mask ? rule.mask : words;
  const uint32_t vertices = plane->vertices;
  const uint32_t start = (uint32_t)((rule.vertex + vertices - 64 * first % vertices) % vertices);
  const int64_t back = -(int64_t)rule.back;
  if (vertices <= 12 * VECTOR_WORDS) {
    for (size_t i = 0; i < count; i += VECTOR_WORDS) {
      const word_vector links = load_words(scratch->here + i) & words_at(words + i, back) &
                                words_at(open + i, back) &
                                words_at(plane->vertex_bits + i, vertices - start);
      memcpy(scratch->words + i, &links, sizeof links);
    }
    return list_unordered(scratch->words, count, positions);
  }
  size_t found = 0;
  for (uint32_t site = start; site < 64 * count; site += vertices) {
    const int64_t earlier = site + back, word = earlier >> 6;
    positions[found] = site;
    found += words[site / 64] >> site % 64 & (words[word] & open[word]) >> (earlier & 63) & 1;
  }
  return found;
}

/* Lists the positions of the sites that a rule links to an earlier site, and returns their count.
 */
static inline size_t list_links(const hk_plane *plane, size_t first, size_t count,
                                hk_link_rule rule, hk_scratch *scratch, uint32_t *positions) {
  const uint64_t *words = plane->bits + first;
  if (rule.kind == HK_LINK_SITES)
    mark_links_as(HK_LINK_SITES, words, count, rule.back, scratch);
  else if (rule.beside && rule.kind == HK_LINK_RUNS)
    mark_new_links_as(HK_LINK_RUNS, words, count, rule, scratch);
  else if (rule.beside)
    mark_new_links_as(HK_LINK_WIDE, words, count, rule, scratch);
  else if (rule.kind == HK_LINK_RUNS)
    mark_links_as(HK_LINK_RUNS, words, count, rule.back, scratch);
  else if (rule.kind == HK_LINK_WIDE)
    mark_links_as(HK_LINK_WIDE, words, count, rule.back, scratch);
  else if (rule.kind == HK_LINK_BONDS)
    mark_bonds(words, count, rule, scratch);
  else if (rule.kind == HK_LINK_MASKED)
    for (size_t i = 0; i < count; i++)
      scratch->words[i] = scratch->here[i] & rule.mask[i];
  else if (rule.kind == HK_LINK_EDGE)
    return list_edge_links(plane, first, count, rule, scratch, positions);
  else
    return list_phase_links(plane, first, count, rule, scratch, positions);
  if (rule.through)
    drop_mediated(words, count, rule, scratch);
  return list_unordered(scratch->words, count, positions);
}

/* Replaces each position by its node, and sets `targets` to the parent of the node `back` bits
 * earlier. Kept out of line, where its loop has registers enough. */
static __attribute__((noinline)) void find_ends(hk_plane plane, uint64_t origin, uint64_t back,
                                                const uint32_t *parent, uint32_t *positions,
                                                uint32_t *targets, size_t count) {
  const hk_plane here = {.starts = plane.starts + origin / 64, .ranks = plane.ranks + origin / 64};
  const uint64_t there = origin - back;
  for (size_t i = 0; i < count; i++) {
    const uint64_t position = positions[i];
    positions[i] = hk_node_at(&here, position);
    targets[i] = parent[hk_node_at(&plane, there + position)];
  }
}

/* Moves each node two steps towards its root, and halves its path. */
static inline void climb(uint32_t *parent, uint32_t *nodes, size_t count) {
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++) {
    const uint32_t node = nodes[i], above = parent[parent[node]];
    nodes[i] = parent[node] = above;
  }
}

/* Unites each of the scratch's first `count` positions, by now nodes, with its target in b.
 *
 * Most nodes have no parent yet and simply take the target. The others leave the parent they had to
 * be united with it, by Rem's method with splicing, one step of every pair a round. The forest and
 * the list together always hold the same connections, and a pair's larger node falls each round. */
static inline void unite(uint32_t *parent, hk_scratch *scratch, size_t count) {
  uint32_t *nodes = scratch->positions, *a = scratch->a, *b = scratch->b;
#pragma GCC unroll 4
  for (size_t i = 0; i < count; i++) {
    const uint32_t node = nodes[i], target = b[i];
    a[i] = parent[node];
    parent[node] = target;
  }
  while ((count = keep_distinct(a, b, nodes, count)) > 0) {
    climb(parent, a, count);
    climb(parent, b, count);
    count = keep_distinct(a, b, b, count);
    for (size_t i = 0; i < count; i++) {
      const uint32_t low = HK_MIN(a[i], b[i]), high = HK_MAX(a[i], b[i]), above = parent[high];
      parent[high] = HK_MIN(above, low);
      nodes[i] = high;
      a[i] = above;
      b[i] = low;
    }
  }
}

/* The kernel `link`: unites the nodes of `count` words with their earlier neighbours. */
static inline void common_link(const hk_plane *plane, size_t first, size_t count,
                               const hk_link_rule *rules, size_t rule_count, uint32_t *parent,
                               hk_scratch *scratch) {
  const uint64_t *words = plane->bits + first;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector here = load_words(words + i);
    const word_vector left = here << 1 | load_words(words + i - 1) >> 63;
    memcpy(scratch->here + i, &here, sizeof here);
    memcpy(scratch->left + i, &left, sizeof left);
  }
  size_t listed = 0;
  for (const hk_link_rule *rule = rules; rule < rules + rule_count; rule++) {
    const size_t found =
        list_links(plane, first, count, *rule, scratch, scratch->positions + listed);
    find_ends(*plane, 64 * first, rule->back, parent, scratch->positions + listed,
              scratch->b + listed, found);
    listed += found;
    if (listed >= HK_BATCH) {
      unite(parent, scratch, listed);
      listed = 0;
    }
  }
  unite(parent, scratch, listed);
}

#endif
