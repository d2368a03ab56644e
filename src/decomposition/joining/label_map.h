/* The global label map, which makes the labels of all segments of a lattice canonical.
 *
 * Each segment closes its own equivalence table, which numbers its clusters as if the segment were
 * alone. The labels of the clusters that reach another segment are *unfinished*. The map collects
 * those, and what the joins have found out about them, and then tells each segment how to
 * renumber. Its memory grows only with the segments' boundaries. */
#ifndef HK_DECOMPOSITION_JOINING_LABEL_MAP_H
#define HK_DECOMPOSITION_JOINING_LABEL_MAP_H

#include "labelling/equivalences.h"

/* The bits of a segment's own label within a global one. */
enum { HK_LABEL_BITS = 40 };
/* Returns a label that is unique among all segments of a lattice. Such labels keep the order of
 * the clusters' first sites. */
static inline uint64_t hk_global_label(uint32_t first_slice, uint64_t provisional_label) {
  return (uint64_t)first_slice << HK_LABEL_BITS | provisional_label;
}

/* How one segment's labels become canonical. They follow `before` in their own order, except for
 * the exceptions, which are sorted by `own`. */
typedef struct {
  uint64_t before, exceptions;
  struct {
    uint64_t own, label;
  } exception[];
} hk_renumbering;

/* Zero-initialise it. */
typedef struct {
  hk_buffer segments;
  hk_buffer provisional_labels; /* uint64_t: the unfinished labels */
  hk_equivalences journal;      /* the merges and choices among those */
  uint64_t clusters;            /* known once closed */
} hk_label_map;

/* Adds a segment that has `labels` labels in all, of which `count` are unfinished. Segments may
 * come in any order. */
hk_status hk_label_map_add(hk_label_map *label_map, uint32_t first_slice, uint64_t labels,
                           const uint64_t *provisional_labels, size_t count);
/* Resolves the journal once all segments are joined, and counts the clusters. With `only_chosen`,
 * a cluster that no filter chose gets the label 0. */
hk_status hk_label_map_close(hk_label_map *label_map, bool only_chosen);
/* Appends to `bytes` the hk_renumbering of the segment that starts at `first_slice`. */
hk_status hk_label_map_renumbering(const hk_label_map *label_map, uint32_t first_slice,
                                   hk_buffer *bytes);
/* Frees the map, and leaves it empty. */
void hk_label_map_free(hk_label_map *label_map);

/* Replaces the labels in a segment's closed equivalence table by the canonical ones. */
hk_status hk_equivalences_renumber(hk_equivalences *equivalences,
                                   const hk_renumbering *renumbering);

#endif
