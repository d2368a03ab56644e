/* The *region* of a volume that belongs to the sample, such as a round core. No site outside it is
 * occupied. It holds a bit for each site of one slice, or of the whole volume. */
#ifndef HK_VOLUME_REGION_H
#define HK_VOLUME_REGION_H

#include "base/spool.h"
#include "io/reading/crop.h"
#include "simd/simd.h"

enum { HK_MASKED_AT_ONCE = 1 << 13 };

/* Zeros mean the whole volume. */
typedef struct {
  hk_spool bits;
  uint64_t period; /* the sites after which the bits repeat */
  uint64_t inside; /* of those */
} hk_region;

/* Makes an empty region the cylinder whose ellipse fills the last two axes of a volume. */
hk_status hk_region_of_cylinder(hk_region *region, const hk_volume_form *form);
/* Narrows a region to where an unread mask is not zero. `whole` is the volume before `crop`. The
 * mask has the last sides of that or of the cropped volume, and no fewer than the region has had.
 * `*mask` may be replaced by a volume that owns it. */
hk_status hk_region_narrow(hk_region *region, hk_volume **mask, const hk_volume_form *whole,
                           const hk_crop *crop, hk_stop *stop);
/* Warns if a region of the whole volume lacks its first or its last slice, so that nothing spans.
 */
hk_status hk_region_warn_of_ends(hk_region *region, const hk_volume_form *form);

/* Writes a flag of 0 or 1 for each of at most HK_MASKED_AT_ONCE sites from `first` on: whether it
 * lies in the region, and its byte in `occupied`. `flags` may be `sites`. Threads may share it. */
hk_status hk_region_apply(hk_region *region, uint64_t first, const uint8_t *sites, size_t count,
                          hk_byte_range occupied, uint8_t *flags);
/* Returns how many of a volume's `sites` lie in the region. */
static inline uint64_t hk_region_sites(const hk_region *region, uint64_t sites) {
  return region->period > 0 ? sites / region->period * region->inside : sites;
}
/* Frees the bits, and leaves the whole volume. */
void hk_region_free(hk_region *region);

#endif
