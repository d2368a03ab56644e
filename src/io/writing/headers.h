/* The headers of the formats in which the elements of a volume simply follow: NumPy's .npy, NRRD
 * and NIfTI-1. */
#ifndef HK_IO_WRITING_HEADERS_H
#define HK_IO_WRITING_HEADERS_H

#include "base/buffer.h"
#include "io/calibration.h"
#include "io/form.h"

/* What a file is to hold, in row-major order and little-endian. Beyond a volume's axes, it may have
 * one for samples and one for the vertices of a net. */
typedef struct {
  int dim;
  uint64_t shape[HK_MAX_DIM + 2];
  hk_dtype dtype;
  hk_calibration calibration;
} hk_file_form;

/* Returns the bytes of all elements. */
double hk_file_form_bytes(const hk_file_form *form);

/* Appends the header of a .npy file. */
hk_status hk_npy_header(const hk_file_form *form, hk_buffer *header);
/* Appends the header of an NRRD file whose data are raw, or `packed` by gzip. It fails for a form
 * that the format cannot hold. */
hk_status hk_nrrd_header(const hk_file_form *form, bool packed, hk_buffer *header);
/* Appends the header of a .nii file. It fails for a form that the format cannot hold. */
hk_status hk_nifti_header(const hk_file_form *form, hk_buffer *header);

#endif
