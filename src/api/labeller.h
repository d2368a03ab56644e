/* What is behind the public handle. */
#ifndef HK_API_LABELLER_H
#define HK_API_LABELLER_H

#include "api/watch.h"
#include "volume/summary.h"
#include "volume/threads.h"

struct hk_labeller {
  hk_volume_form form; /* its type is that of the values under way */
  bool strided;
  int64_t strides[HK_MAX_DIM];
  hk_family family;
  hk_settings settings;
  uint64_t threads;
  hk_question question;
  bool with_sizes, with_table, count_only, zeroed;
  char *label_path;
  hk_watch watch;
  hk_solver *solver; /* made on first use */

  /* While an array is labelled or slices are pushed. */
  hk_output *label_file;
  hk_labelling *labelling;
  uint64_t slices_pushed;
  hk_census census;
  hk_family fitted; /* to the question */

  /* Of the last lattice labelled. */
  hk_labelled found;
  hk_buffer sizes; /* hk_size_count */
  hk_cluster_table table;
  char *json;
};

hk_status hk_labeller_require_idle(const hk_labeller *labeller);
/* Fails for a labeller that is for strided arrays alone. */
hk_status hk_labeller_lattice(const hk_labeller *labeller, hk_lattice *lattice);
hk_status hk_labeller_need_solver(hk_labeller *labeller);
/* Checks a call on samples of the field, and readies the solver. */
hk_status hk_labeller_samples(hk_labeller *labeller, uint64_t seed, uint64_t first, uint64_t count,
                              hk_samples *samples);

/* Begins a lattice; the second ends it well, and the third in any case. */
hk_teamwork hk_labeller_work(hk_labeller *labeller, void *labels, size_t label_bytes);
hk_status hk_labeller_keep(hk_labeller *labeller, const hk_tally *tally);
void hk_labeller_end(hk_labeller *labeller);

#endif
