/* Claims an output for a kind of contents. Beyond what hk_output_claim checks, the name must not
 * promise another format, and the file must not be a checkpoint that would be lost. */
#ifndef HK_RESULTS_CLAIM_H
#define HK_RESULTS_CLAIM_H

#include "base/output.h"

typedef enum {
  HK_CHECKPOINT_OUTPUT, /* CSV, which continues what the file holds */
  HK_TEXT_OUTPUT,       /* any other CSV, JSON or printed table */
  HK_LABELS_OUTPUT,     /* .npy, TIFF, NRRD or NIfTI */
  HK_FIGURE_OUTPUT      /* whose name the caller has checked */
} hk_output_kind;

/* The other arguments are those of hk_output_claim. */
hk_status hk_claim_for(hk_output_kind kind, const char *path, hk_stop *stop, hk_output **output);

#endif
