/* Counts that grow, and the results file that is their checkpoint. It lives on rank 0. */
#ifndef HK_CAMPAIGN_H
#define HK_CAMPAIGN_H

#include "analysis/counts.h"
#include "base/output.h"
#include "campaign/crew.h"

typedef struct {
  /* Set by the caller. */
  hk_crew *crew;
  hk_family family;
  uint64_t seed, first;
  double checkpoint_every;
  bool quiet;

  hk_results results;
  hk_output *output;
  double saved_at;
  bool unsaved, keep_islands;
} hk_campaign;

/* Claims `path`, which may be NULL, and takes over the counts in it. Refuses a file of another
 * family, seed or first sample, or with anything that saving would lose. Close it even then. */
hk_status hk_campaign_open(hk_campaign *campaign, const char *path);
void hk_campaign_close(hk_campaign *campaign);

/* HK_BAD_INPUT: the file belongs to another job, for the reason in hk_last_error(). */
hk_status hk_campaign_refuse(const hk_campaign *campaign);

/* Saves once, to meet a full disk now rather than later, and says which engines will work. */
hk_status hk_campaign_begin(hk_campaign *campaign);

/* The wish for `samples` samples of one size, from the campaign's first on. */
typedef struct {
  uint32_t side;
  const hk_grid *grid;
  uint64_t samples;
  /* Filled in: how many were computed now, and the workers' time for them. */
  uint64_t computed;
  double seconds;
} hk_wish;

/* Computes what is missing, with checkpoints on the way. See hk_dispatch for the times. */
hk_status hk_campaign_count(hk_campaign *campaign, hk_wish *wishes, size_t count, double deadline,
                            double grace);

/* The series of a size that starts at the campaign's first sample, or NULL. */
hk_series *hk_campaign_series(const hk_campaign *campaign, uint32_t side);

/* Saves to a results file what `status` leaves trustworthy, and returns the status of the whole. */
hk_status hk_campaign_end(hk_campaign *campaign, hk_status status);
/* Writes the counts, also to a stream. */
hk_status hk_campaign_write(hk_campaign *campaign);

#endif
