/* A volume in, its figures, labels and table of clusters out. */
#ifndef HK_LABELLING_H
#define HK_LABELLING_H

#include "solver/devices.h"
#include "solver/solver.h"
#include "volume/occupancy.h"

typedef struct {
  const char *input;         /* a path, or "-" */
  const hk_volume_form *raw; /* of a file with no header; else NULL */
  hk_condition condition;
  const char *number; /* of the condition, as typed */
  hk_family family;   /* its dimension is ignored */
  hk_settings settings;
  const char *labels, *table, *sizes; /* paths to write, or NULL */
  hk_stop *stop;
} hk_labelling;

typedef struct {
  hk_volume_form form;
  uint64_t sites;
  hk_tally tally;
  hk_reason no_gpu;   /* why not, where one was looked for in vain */
  bool unsatisfiable; /* no value of the volume's type meets the condition */
} hk_labelled;

hk_status hk_label_volume(const hk_labelling *request, hk_labelled *found);

#endif
