/* The inner loops of the Hoshen-Kopelman engine, once for each instruction set. All sets give the
 * same results. The loops work on a *plane*: a bit array of occupied sites, with the numbers of
 * its union-find nodes beside it. */
#ifndef HK_HOSHEN_KOPELMAN_KERNELS_KERNELS_H
#define HK_HOSHEN_KOPELMAN_KERNELS_KERNELS_H

#include <stdbool.h>

#include "simd/simd.h"

/* A *node* is a run of occupied sites along the last axis or, where the neighbourhood does not link
 * those, one occupied site. Nodes count from 1 in row-major order. */
typedef struct {
  uint64_t *bits;
  uint64_t *starts; /* per word: where nodes start, shifted down by one */
  uint32_t *ranks;  /* per word: the last node that starts in or before it */
  bool runs;
  uint64_t
      *onward;     /* the sites whose run goes on if the next is occupied: `bits`, but for phases */
  uint8_t *values; /* of phases, one for each bit; else NULL */
  uint64_t *straight; /* NULL, or the slab's sites that equal the one a slice before */
  size_t value_bytes, slice_words;
  /* Of a net: the bit at position i is of vertex i % vertices. `vertex_bits` has the bits of vertex
   * 0 for more than a chunk. */
  uint32_t vertices;
  const uint64_t *vertex_bits;
} hk_plane;

typedef enum {
  HK_LINK_SITES,  /* site to site */
  HK_LINK_RUNS,   /* the same, once per pair of runs */
  HK_LINK_WIDE,   /* to a site and the two beside it in its row, once per pair of runs */
  HK_LINK_MASKED, /* from the occupied sites of a mask, whose other end is known to be occupied */
  HK_LINK_BONDS,  /* site to site, where the mask has the earlier site's bit */
  HK_LINK_EDGE,   /* from the sites of one vertex of a net; as HK_LINK_BONDS if there is a mask */
  /* Between equal values: as HK_LINK_RUNS; and the two slanted parts of HK_LINK_WIDE. */
  HK_LINK_PHASES,
  HK_LINK_PHASES_LEFT,
  HK_LINK_PHASES_RIGHT
} hk_link_kind;

/* Links each site to the one `back` bits earlier. */
typedef struct {
  uint64_t back;
  hk_link_kind kind;
  const uint64_t *mask; /* for the words of the call */
  /* 0; or for a wide link, a slice's length, if wide rules for that and for the rest add up to it.
   */
  uint64_t through;
  /* 0; or for runs a slice apart, the distance to a row before, if a rule links to that too. */
  uint64_t beside;
  uint32_t vertex; /* for an edge, that of the later site */
} hk_link_rule;

enum { HK_BATCH = 1024, HK_LIST_ROOM = HK_BATCH + HK_CHUNK_BITS + 2 * HK_VECTOR_SLACK };

/* Working space for one chunk, to be aligned to 64 bytes. Only the start of each list is touched
 * unless a lattice is dense in links. */
typedef struct {
  uint64_t words[HK_CHUNK_WORDS + HK_VECTOR_SLACK];
  uint64_t here[HK_CHUNK_WORDS + HK_VECTOR_SLACK], left[HK_CHUNK_WORDS + HK_VECTOR_SLACK];
  uint32_t positions[HK_LIST_ROOM], a[HK_LIST_ROOM], b[HK_LIST_ROOM];
} hk_scratch;

/* The kernels of one instruction set. */
typedef struct {
  /* Spreads the bits of `from`, starting at `position`, over the set bits of `count` words of
   * `mask`; the other bits of `words` become 0. */
  void (*deposit)(const uint8_t *from, uint64_t position, const uint64_t *mask, size_t count,
                  uint64_t *words);

  /* Keeps, of `count` words, the sites with at least `fewest` occupied neighbours, 1 or 2, at
   * `lengths` bits before or after. With 1 it returns how many it dropped, and else 0. */
  size_t (*prune)(const uint64_t *words, size_t count, const uint64_t *lengths, size_t length_count,
                  int fewest, uint64_t *kept);

  /* Keeps, of `count` words, the sites that are not in `inner`, and those that rules of
   * HK_LINK_BONDS link to at least `fewest` others: 1 or 2. */
  void (*sift)(const uint64_t *words, size_t count, const hk_link_rule *rules, size_t rule_count,
               const uint64_t *inner, int fewest, uint64_t *kept);

  /* For phases, sets `onward` to the sites whose next has the same value, and `straight`. */
  void (*find_runs)(const hk_plane *plane, size_t first, size_t count);
  /* Sets the starts and ranks of `count` words from `first` on; takes and returns the number of
   * nodes. */
  uint32_t (*rank)(const hk_plane *plane, size_t first, size_t count, uint32_t nodes);
  /* Replaces each position, counted from word `first`, by its node. */
  void (*nodes_at)(const hk_plane *plane, size_t first, uint32_t *positions, size_t count);
  /* Unites the nodes that the rules link to `count` words from `first` on. `parent` is a union-find
   * forest with parent[n] <= n. A node that is not a parent stays so if it is not a root. */
  void (*link)(const hk_plane *plane, size_t first, size_t count, const hk_link_rule *rules,
               size_t rule_count, uint32_t *parent, hk_scratch *scratch);

  /* Writes, for `count` sites from bit `first` on, 0 or the label of the site's node. `labels`
   * starts at node `first_node`, and has a spare element before and HK_VECTOR_SLACK after. */
  void (*write_labels)(const hk_plane *plane, uint64_t first, size_t count, const uint32_t *labels,
                       uint32_t first_node, uint32_t *out);
  /* Writes labels[i] to the run of set bits from starts[i] on, up to `longest` of them and
   * below `sites`. The starts rise, and zeros may be written to HK_VECTOR_SLACK after a run. */
  void (*write_runs)(const uint8_t *bits, uint32_t sites, uint32_t longest, const uint32_t *starts,
                     const uint32_t *labels, size_t count, uint32_t *out);

} hk_label_kernels;

extern const hk_label_kernels hk_label_kernels_portable, hk_label_kernels_avx2,
    hk_label_kernels_avx512;

/* Returns the last node that starts at or before bit `position`. */
static inline uint32_t hk_node_at(const hk_plane *plane, uint64_t position) {
  const uint64_t later = plane->starts[position / 64] >> (position % 64);
  return plane->ranks[position / 64] - (uint32_t)__builtin_popcountll(later);
}

#endif
