/* What the driver of volumes is asked to do. */
#ifndef HK_VOLUME_PLAN_H
#define HK_VOLUME_PLAN_H

#include "io/formats/reader.h"
#include "solver/stream.h"
#include "volume/label_options.h"
#include "volume/outputs.h"
#include "volume/region.h"

typedef struct {
  hk_volume_form form;
  bool open_length;    /* the side along axis 0 is as many slices as are pushed */
  bool from_files;     /* a user's files are read ahead, and get hints on their values */
  const hk_draw *draw; /* NULL, or the sample of the field that takes the place of a volume */
  hk_label_options label_options;
  hk_region *region;    /* NULL, or where sites may be occupied */
  hk_lattice_type type; /* as hk_label_options_fit leaves it */
  hk_settings settings;
  uint64_t threads;        /* 0 means every core */
  hk_stop *stop;           /* may be NULL */
  hk_histogram *histogram; /* NULL, or the size histogram to fill */
  bool count_only;         /* of the statistics only the number of clusters is needed */
  hk_label_outputs outputs;
} hk_labelling_request;

/* Checks a request, and turns it into that of a stream. For a volume with no sites, the stream's
 * lattice is left as zeros. */
hk_status hk_labelling_plan(const hk_labelling_request *request, hk_stream_request *stream);

#endif
