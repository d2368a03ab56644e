/* NIfTI-1: .nii, or .hdr with .img. */
#ifndef HK_NIFTI_H
#define HK_NIFTI_H

#include "volume/formats/reader.h"

/* Also true for its forerunner Analyze, which is then refused by name. */
bool hk_is_nifti(hk_peek start);
hk_status hk_nifti_open(hk_source *source, hk_volume **volume);

#endif
