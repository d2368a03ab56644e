/* Canonical labels across segments.
 *
 * Each segment closes its own ledger, which numbers its clusters as if it were alone. Those that it
 * could not finish or judge are *provisional*. A registry collects these, and what the joins found
 * out about them, and then tells each segment how to renumber. It holds no more than the faces. */
#ifndef HK_REGISTRY_H
#define HK_REGISTRY_H

#include "labelling/equivalences.h"

/* Among all segments of a lattice, names keep the order of first sites. */
enum { HK_NAME_BITS = 40 };
static inline uint64_t hk_segment_name(uint32_t first_slice, uint64_t name) {
  return (uint64_t)first_slice << HK_NAME_BITS | name;
}

/* A segment's labels follow `before` in their own order, but for the exceptions, which rise. */
typedef struct {
  uint64_t before, exceptions;
  struct {
    uint64_t own, label;
  } exception[];
} hk_renumbering;

/* Zero-initialise it. */
typedef struct {
  hk_buffer segments;
  hk_buffer names;   /* uint64_t: the provisional ones */
  hk_ledger journal; /* of those */
  uint64_t clusters; /* known once closed */
} hk_registry;

/* In any order. `names` are the provisional among its `labels`. */
hk_status hk_registry_add(hk_registry *registry, uint32_t first_slice, uint64_t labels,
                          const uint64_t *names, size_t count);
hk_status hk_registry_close(hk_registry *registry, bool choosy);
/* Appends the hk_renumbering of one segment. */
hk_status hk_registry_tell(const hk_registry *registry, uint32_t first_slice, hk_buffer *bytes);
void hk_registry_free(hk_registry *registry);

/* For a segment's closed ledger. */
hk_status hk_ledger_renumber(hk_ledger *ledger, const hk_renumbering *renumbering);

#endif
