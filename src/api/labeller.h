/* What lies behind the public handle hk_labeller. */
#ifndef HK_API_LABELLER_H
#define HK_API_LABELLER_H

#include "api/call.h"
#include "options/table.h"
#include "volume/labelling.h"
#include "volume/summary.h"

enum { HK_LABELS_FILE, HK_TABLE_FILE, HK_SIZES_FILE, HK_OUTPUT_FILES };

struct hk_labeller {
  hk_request request;
  hk_volume_form form; /* its type is that of the values under way */
  bool strided;
  int64_t strides[HK_MAX_DIM];
  char **paths; /* NULL, unless the labeller is for files */
  size_t path_count;
  hk_net *net; /* NULL, unless the labeller is for a net */
  hk_call call;
  hk_volume_form mask_form; /* of the caller's function for a mask */
  hk_slab_reader *mask_reader;
  hk_slab_writer *writer;
  void *mask_context, *writer_context;
  uint64_t frames;   /* of the files, while "frame" goes through all of them; else 0 */
  hk_solver *solver; /* made on first use */

  /* While a lattice is under way. */
  hk_volume_form raw;
  char dtype_code[8];
  hk_reading reading;
  hk_volume *volume, *twin;
  hk_volume_form whole; /* before it is cropped */
  hk_region region;
  char *numbered_paths[HK_OUTPUT_FILES]; /* of one of all frames */
  hk_output *files[HK_OUTPUT_FILES];
  hk_labelling *labelling; /* of pushed slices */
  uint64_t slices_pushed;
  hk_histogram histogram;
  hk_labelled under_way; /* all but its statistics */

  /* Of the last lattice labelled. */
  hk_labelled found;
  hk_buffer sizes;  /* hk_size_count */
  hk_buffer phases; /* hk_phase */
  hk_cluster_table table;
  char *json, *summary;
};

/* Fails for NULL, and for a labeller that is between hk_push_slices and hk_finish. */
hk_status hk_labeller_require_idle(const hk_labeller *labeller);
/* Finds the lattice type that the options give for the labeller's dimension. */
hk_status hk_labeller_lattice_type(const hk_labeller *labeller, hk_lattice_type *type);
/* Finds the labeller's lattice. Fails for a labeller that is only for strided arrays or for files.
 */
hk_status hk_labeller_lattice(const hk_labeller *labeller, hk_lattice *lattice);
/* Checks a call on `count` samples of the field, and describes them. */
hk_status hk_labeller_samples(const hk_labeller *labeller, uint64_t seed, uint64_t first,
                              uint64_t count, hk_samples *samples);
/* Checks and claims what a volume of the labeller needs, and makes the request for the driver.
 * `values` is NULL, or the caller's array. */
hk_status hk_labeller_prepare(hk_labeller *labeller, const void *values, hk_label_memory labels,
                              size_t label_bytes, hk_labelling_request *request);
/* Opens the labeller's files, unless they are open. */
hk_status hk_labeller_open_files(hk_labeller *labeller);
/* Ends the lattice under way, whether it was labelled or not, and closes its files. */
void hk_labeller_end(hk_labeller *labeller);

#endif
