/* The figures of a labelled volume, in words or as JSON. */
#ifndef HK_SUMMARY_H
#define HK_SUMMARY_H

#include <stdio.h>

#include "io/form.h"
#include "labelling/statistics.h"

typedef struct {
  hk_volume_form form;
  hk_family family;
  hk_tally tally;
} hk_labelled;

void hk_summary_print(FILE *file, const hk_labelled *found, bool json);

#endif
