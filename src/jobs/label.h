/* A user's files in; the figures, labels and tables of their clusters out. */
#ifndef HK_LABEL_JOB_H
#define HK_LABEL_JOB_H

#include "io/formats/reader.h"
#include "solver/settings.h"
#include "volume/label_options.h"
#include "volume/summary.h"

enum { HK_LABELS_FILE, HK_TABLE_FILE, HK_SIZES_FILE };

typedef struct {
  const char *const *inputs;
  size_t input_count;
  hk_reading reading; /* whose outputs are those three */
  hk_question question;
  hk_family family;         /* its dimension is ignored */
  const char *connectivity; /* in place of its neighbourhood, or NULL */
  hk_settings settings;
  uint64_t threads; /* 0: every core */
} hk_label_job;

/* Warns of what looks like a mistake. */
hk_status hk_run_label(const hk_label_job *request, hk_labelled *found);

#endif
