/* The summary of a labelled volume: its cluster statistics, spanning and connected porosity. */
#ifndef HK_VOLUME_SUMMARY_H
#define HK_VOLUME_SUMMARY_H

#include <stdio.h>

#include "io/form.h"
#include "labelling/statistics.h"

typedef struct {
  hk_volume_form form;
  hk_lattice_type type;
  hk_statistics statistics;
} hk_labelled;

/* Prints the summary in words, or as JSON. */
void hk_summary_print(FILE *file, const hk_labelled *found, bool json);

#endif
