/* The state of an invasion from a face, and its floods through sites and through bonds. The
 * *frontier* is the flooded sites whose neighbours are not drawn yet. The *perimeter* is the
 * neighbours that are above the accept cutoff so far. */
#ifndef HK_INVASION_INVASION_H
#define HK_INVASION_INVASION_H

#include "base/stop.h"
#include "invasion/perimeter.h"
#include "invasion/visited.h"
#include "labelling/onset_finder.h"

/* A batch is long enough to fill the vectors and overlap cache misses. It may be passed by one
 * site's neighbours, at most 4,196. */
enum {
  HK_FLOOD_SITES = 128,
  HK_FLOOD_PROBES = 512,
  HK_MAX_PROBES = HK_CHUNK_BITS / HK_BLOCK_SITES
};

/* With bonds, a probe is one bond. The invader's probes then have its owner as the block, and its
 * far end as the point. */
typedef struct {
  uint64_t seeds[HK_MAX_PROBES + HK_VECTOR_SLACK], values[HK_MAX_PROBES + HK_VECTOR_SLACK];
  uint32_t directions[HK_MAX_PROBES];
} hk_bond_probes;

typedef struct {
  hk_onset_finder onset_finder;
  const hk_simd_kernels *kernels;
  hk_stop *stop;
  hk_budget budget;
  hk_stencil stencil;
  hk_probes probes;

  hk_draw draw; /* values at or above its cutoff never matter */
  bool arrived;
  hk_visited visited;
  hk_perimeter perimeter;
  hk_site_stack frontier; /* flooded sites whose neighbours are not drawn yet */

  hk_bond_probes *bonds; /* NULL for sites */
  hk_probe_run runs[HK_FLOOD_SITES];
  uint64_t occupied[HK_CHUNK_WORDS + HK_VECTOR_SLACK], wanted[HK_CHUNK_WORDS];
  uint32_t values[HK_CHUNK_BITS], hits[HK_CHUNK_BITS + HK_VECTOR_SLACK];
  hk_met_site found[HK_CHUNK_BITS];
  size_t homes[HK_CHUNK_BITS]; /* of those, in the visited set */
} hk_invader;

/* Sends the first `count` sites found to the frontier or to the perimeter, by their values. */
static inline hk_status hk_admit(hk_invader *invader, size_t count) {
  HK_TRY(hk_buffer_reserve(&invader->frontier, invader->frontier.size + count * sizeof(hk_met_site),
                           &invader->budget));
  hk_met_site *frontier = invader->frontier.data, *found = invader->found;
  const uint64_t accept_cutoff = invader->perimeter.accept_cutoff;
  size_t height = hk_stack_height(&invader->frontier), deferred = 0;
  for (size_t i = 0; i < count; i++) {
    const hk_met_site site = frontier[height] = found[deferred] = found[i];
    height += site.value < accept_cutoff;
    deferred += site.value >= accept_cutoff;
  }
  invader->frontier.size = height * sizeof *frontier;
  for (size_t i = 0; i < deferred; i++)
    HK_TRY(hk_perimeter_add(&invader->perimeter, found[i], &invader->budget));
  return HK_OK;
}

/* Floods through sites from the whole first slice, until the flood reaches the last slice or
 * stalls. */
hk_status hk_start_by_sites(hk_invader *invader);
/* Goes on flooding through sites from the frontier, until the flood reaches the last slice or
 * stalls. */
hk_status hk_flood_by_sites(hk_invader *invader);
/* Floods through bonds from the whole first slice, until the flood reaches the last slice or
 * stalls. */
hk_status hk_start_by_bonds(hk_invader *invader);
/* Goes on flooding through bonds from the frontier, until the flood reaches the last slice or
 * stalls. */
hk_status hk_flood_by_bonds(hk_invader *invader);

#endif
