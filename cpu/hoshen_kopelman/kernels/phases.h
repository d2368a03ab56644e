/* Nodes and links where sites join only if their values are equal. Bits narrow down the sites
 * first, so most words need no look at the values. */
#ifndef HK_HOSHEN_KOPELMAN_KERNELS_PHASES_H
#define HK_HOSHEN_KOPELMAN_KERNELS_PHASES_H

#include "hoshen_kopelman/kernels/common.h"

#define DEFINE_DIFFER(name, type)                                                                  \
  HK_INLINE void name(const void *values, ptrdiff_t apart, uint8_t *restrict differ) {             \
    const type *own = values;                                                                      \
    for (ptrdiff_t i = 0; i < 64; i++)                                                             \
      differ[i] = own[i] != own[i + apart];                                                        \
  }
DEFINE_DIFFER(differ_8, uint8_t)
DEFINE_DIFFER(differ_16, uint16_t)
DEFINE_DIFFER(differ_32, uint32_t)
DEFINE_DIFFER(differ_64, uint64_t)

/* Clears the sites whose value, of `width` bytes, differs from the one `apart` sites away. */
HK_INLINE void keep_equal_as(size_t width, const uint8_t *values, ptrdiff_t apart, size_t count,
                             uint64_t *sites) {
  for (size_t i = 0; i < count; i++, values += 64 * width) {
    if (sites[i] == 0)
      continue;
    uint8_t differ[64];
    uint64_t equal;
    if (width == 1)
      differ_8(values, apart, differ);
    else if (width == 2)
      differ_16(values, apart, differ);
    else if (width == 4)
      differ_32(values, apart, differ);
    else
      differ_64(values, apart, differ);
    pack(differ, 1, (hk_byte_range){0, 0}, &equal);
    sites[i] &= equal;
  }
}

/* Keeps, of `count` words of sites from word `first` on, those equal to the site `apart` later. */
static inline void keep_equal(const hk_plane *plane, size_t first, ptrdiff_t apart, size_t count,
                              uint64_t *sites) {
  const uint8_t *values = plane->values + 64 * first * plane->value_bytes;
  if (plane->value_bytes == 1)
    keep_equal_as(1, values, apart, count, sites);
  else if (plane->value_bytes == 2)
    keep_equal_as(2, values, apart, count, sites);
  else if (plane->value_bytes == 4)
    keep_equal_as(4, values, apart, count, sites);
  else
    keep_equal_as(8, values, apart, count, sites);
}

/* The kernel `find_runs`: marks the sites whose next site is occupied with the same value. */
static inline void common_find_runs(const hk_plane *plane, size_t first, size_t count) {
  const uint64_t *bits = plane->bits + first, runs = -(uint64_t)plane->runs;
  uint64_t *restrict onward = plane->onward + first;
  for (size_t i = 0; i < count; i++)
    onward[i] = bits[i] & (bits[i] >> 1 | bits[i + 1] << 63) & runs;
  keep_equal(plane, first, 1, count, onward);
  if (plane->straight) {
    uint64_t *restrict straight = plane->straight + first;
    const uint64_t *behind = bits - plane->slice_words;
    for (size_t i = 0; i < count; i++)
      straight[i] = bits[i] & behind[i];
    keep_equal(plane, first, -64 * (ptrdiff_t)plane->slice_words, count, straight);
  }
}

/* Keeps the positions whose value equals the one `back` sites before, and returns their count. */
HK_INLINE size_t close_up_equal_as(size_t width, const uint8_t *values, uint64_t back,
                                   uint32_t *positions, size_t count) {
  const uint8_t *others = values - back * width;
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    const size_t position = positions[kept] = positions[i];
    kept += memcmp(values + position * width, others + position * width, width) == 0;
  }
  return kept;
}

/* Sets a bit of the scratch words at the sites that the rule may join to another node: those that
 * no link nearer the start of both runs, or straight across, would. */
HK_INLINE void mark_phases_as(hk_link_kind kind, const hk_plane *plane, size_t first, size_t count,
                              int64_t other, hk_scratch *scratch) {
  const uint64_t *bits = plane->bits + first, *onward = plane->onward + first;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const uint64_t *own = onward + i;
    const word_vector redundant =
        kind == HK_LINK_PHASES        ? words_at(own, -1) & words_at(own, other - 1)
        : kind == HK_LINK_PHASES_LEFT ? words_at(own, -1) | words_at(own, other)
                                      : load_words(own) | words_at(own, other - 1);
    const word_vector links =
        load_words(scratch->here + i) & words_at(bits + i, other) & ~redundant;
    memcpy(scratch->words + i, &links, sizeof links);
  }
}

/* Where either end equals the site straight before or behind it, two other links do. */
static inline void drop_straight(const uint64_t *straight, size_t count, hk_link_rule rule,
                                 hk_scratch *scratch) {
  const int64_t other = (int64_t)rule.through - (int64_t)rule.back;
  for (size_t i = 0; i < count; i += VECTOR_WORDS) {
    const word_vector links = load_words(scratch->words + i) &
                              ~(load_words(straight + i) | words_at(straight + i, other));
    memcpy(scratch->words + i, &links, sizeof links);
  }
}

/* Values are looked at one by one where few are in question. */
static inline size_t list_phase_links(const hk_plane *plane, size_t first, size_t count,
                                      hk_link_rule rule, hk_scratch *scratch, uint32_t *positions) {
  const int64_t other = -(int64_t)rule.back;
  const size_t width = plane->value_bytes;
  if (rule.kind == HK_LINK_PHASES)
    mark_phases_as(HK_LINK_PHASES, plane, first, count, other, scratch);
  else if (rule.kind == HK_LINK_PHASES_LEFT)
    mark_phases_as(HK_LINK_PHASES_LEFT, plane, first, count, other, scratch);
  else
    mark_phases_as(HK_LINK_PHASES_RIGHT, plane, first, count, other, scratch);
  if (rule.through)
    drop_straight(plane->straight + first, count, rule, scratch);
  size_t sampled = 0;
  for (size_t i = 0; i < count; i += 7)
    sampled += (size_t)__builtin_popcountll(scratch->words[i]);
  if (7 * sampled > 2 * width * count) {
    keep_equal(plane, first, other, count, scratch->words);
    return list_unordered(scratch->words, count, positions);
  }
  const uint8_t *values = plane->values + 64 * first * width;
  const size_t found = list_unordered(scratch->words, count, positions);
  return width == 1   ? close_up_equal_as(1, values, rule.back, positions, found)
         : width == 2 ? close_up_equal_as(2, values, rule.back, positions, found)
         : width == 4 ? close_up_equal_as(4, values, rule.back, positions, found)
                      : close_up_equal_as(8, values, rule.back, positions, found);
}

#endif
