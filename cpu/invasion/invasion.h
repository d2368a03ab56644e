/* The state of an invasion, and its floods through sites and through bonds. */
#ifndef HK_INVASION_H
#define HK_INVASION_H

#include "base/stop.h"
#include "invasion/perimeter.h"
#include "invasion/visited.h"
#include "labelling/onset_finder.h"

/* A batch is long enough to fill the vectors and overlap cache misses. It may be passed by one
 * site's neighbours, at most 4,196. */
enum { HK_FLOOD_SITES = 128, HK_FLOOD_LANES = 512, HK_MAX_LANES = HK_CHUNK_BITS / HK_BLOCK_SITES };

/* A lane is then one bond: `lanes` has its owner as the block, and its far end as the point. */
typedef struct {
  uint64_t seeds[HK_MAX_LANES + HK_VECTOR_SLACK], values[HK_MAX_LANES + HK_VECTOR_SLACK];
  uint32_t ways[HK_MAX_LANES];
} hk_bond_lanes;

typedef struct {
  hk_placer placer;
  const hk_simd_kernels *kernels;
  hk_stop *stop;
  hk_budget budget;
  hk_stencil stencil;
  hk_lanes lanes;

  hk_draw draw; /* values at or above its cut never matter */
  bool arrived;
  hk_visited visited;
  hk_shore shore;
  hk_site_stack wet; /* flooded sites whose neighbours are not drawn yet */

  hk_bond_lanes *bonds; /* NULL for sites */
  hk_lane_run runs[HK_FLOOD_SITES];
  uint64_t occupied[HK_CHUNK_WORDS + HK_VECTOR_SLACK], wanted[HK_CHUNK_WORDS];
  uint32_t values[HK_CHUNK_BITS], hits[HK_CHUNK_BITS + HK_VECTOR_SLACK];
  hk_met_site found[HK_CHUNK_BITS];
  size_t homes[HK_CHUNK_BITS]; /* of those, in the visited set */
} hk_invader;

/* Sends the first `count` sites found to the flood or the shore. */
static inline hk_status hk_admit(hk_invader *invader, size_t count) {
  HK_TRY(hk_buffer_reserve(&invader->wet, invader->wet.size + count * sizeof(hk_met_site),
                           &invader->budget));
  hk_met_site *wet = invader->wet.data, *found = invader->found;
  const uint64_t level = invader->shore.level;
  size_t height = hk_stack_height(&invader->wet), dry = 0;
  for (size_t i = 0; i < count; i++) {
    const hk_met_site site = wet[height] = found[dry] = found[i];
    height += site.value < level;
    dry += site.value >= level;
  }
  invader->wet.size = height * sizeof *wet;
  for (size_t i = 0; i < dry; i++)
    HK_TRY(hk_shore_add(&invader->shore, found[i], &invader->budget));
  return HK_OK;
}

/* Each floods, from the whole first slice or from the wet sites, until it arrives or stalls. */
hk_status hk_start_by_sites(hk_invader *invader);
hk_status hk_flood_by_sites(hk_invader *invader);
hk_status hk_start_by_bonds(hk_invader *invader);
hk_status hk_flood_by_bonds(hk_invader *invader);

#endif
