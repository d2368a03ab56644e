/* The summary of a labelled volume: its cluster statistics, spanning and connected porosity. */
#ifndef HK_VOLUME_SUMMARY_H
#define HK_VOLUME_SUMMARY_H

#include <stdio.h>

#include "io/formats/reader.h"
#include "volume/cluster_table.h"
#include "volume/label_options.h"

/* The critical value along each axis, as an element in this machine's byte order. */
typedef struct {
  hk_critical_kind kind;
  bool is_found[HK_MAX_DIM]; /* or else not even all sites span */
  uint64_t elements[HK_MAX_DIM];
} hk_critical_values;

typedef struct {
  hk_volume_form form;
  hk_lattice_type type;
  hk_statistics statistics;
  uint64_t sites; /* of the sample */
  hk_calibration calibration;
  hk_critical_values critical;
  hk_choice frame;         /* given if this is one of all frames */
  const hk_buffer *phases; /* NULL, or an hk_phase for each */
} hk_labelled;

/* Prints the summary in words, or as JSON. */
void hk_summary_print(FILE *file, const hk_labelled *found, bool json);

#endif
