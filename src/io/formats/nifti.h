/* The header of NIfTI-1, as nifti1.h lays it out, for its reader and its writer. */
#ifndef HK_IO_FORMATS_NIFTI_H
#define HK_IO_FORMATS_NIFTI_H

#include "io/calibration.h"

/* The offsets of its fields. */
enum {
  HK_NIFTI_DIM = 40,
  HK_NIFTI_DATATYPE = 70,
  HK_NIFTI_BITPIX = 72,
  HK_NIFTI_PIXDIM = 76,
  HK_NIFTI_VOX_OFFSET = 108,
  HK_NIFTI_SLOPE = 112,
  HK_NIFTI_INTERCEPT = 116,
  HK_NIFTI_UNITS = 123,
  HK_NIFTI_QFORM_CODE = 252,
  HK_NIFTI_SFORM_CODE = 254,
  HK_NIFTI_QUATERN = 256,
  HK_NIFTI_QOFFSET = 268,
  HK_NIFTI_SROW = 280,
  HK_NIFTI_MAGIC = 344,
  HK_NIFTI_HEADER_BYTES = 348,
  HK_NIFTI_FIRST_DATA = 352
};
enum { HK_NIFTI_MOST_AXES = 7 };

/* The units of length, by their code. */
extern const hk_unit hk_nifti_units[4];

/* A datatype: its code in the header, its samples in a voxel, and NumPy's code for each of those.
 */
typedef struct {
  int number;
  unsigned samples;
  const char *code;
} hk_nifti_type;

/* The datatypes that hkperc knows. One whose number is 0 ends them. */
extern const hk_nifti_type hk_nifti_types[];

#endif
