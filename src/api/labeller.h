/* What is behind the public handle. */
#ifndef HK_API_LABELLER_H
#define HK_API_LABELLER_H

#include "hkperc.h"
#include "volume/labelling.h"

struct hk_labeller {
  hk_lattice lattice;
  hk_settings settings;
  uint64_t threads;
  hk_solver *solver; /* made on first use */
  hk_question question;
  char *label_path;
  hk_output *label_file;   /* while an array is labelled or slices are pushed */
  hk_labelling *labelling; /* likewise */
  hk_dtype dtype;          /* of its values */
  uint64_t slices_pushed;
  hk_tally tally;
  bool with_sizes, with_table;
  hk_census census; /* of the lattice under way */
  hk_buffer sizes;  /* hk_size_count */
  hk_cluster_table table;
};

/* Checks a call on samples of the field, and readies the solver. */
hk_status hk_labeller_samples(hk_labeller *labeller, uint64_t seed, uint64_t first, uint64_t count,
                              hk_samples *samples);

#endif
