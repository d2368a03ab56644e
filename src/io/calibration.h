/* The size of a volume's voxels, and its place in the scanner. */
#ifndef HK_IO_CALIBRATION_H
#define HK_IO_CALIBRATION_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  HK_NO_UNIT,
  HK_ANGSTROM,
  HK_NANOMETRE,
  HK_MICROMETRE,
  HK_MILLIMETRE,
  HK_CENTIMETRE,
  HK_INCH,
  HK_METRE
} hk_unit;

/* Index 0 is x, the volume's last axis, and index 2 is z. Zeros mean that nothing is known. */
typedef struct {
  double step[3]; /* from one voxel to the next, or 0 */
  hk_unit unit;
  /* If it is placed: the centre of the first voxel, and a unit vector for each step. They are in
   * DICOM's coordinates, which rise to the left, the back and the head. */
  bool is_placed;
  double origin[3], direction[3][3];
} hk_calibration;

/* Returns the unit that some text of `length` bytes names, in any usual spelling, or HK_NO_UNIT. */
hk_unit hk_unit_called(const char *text, size_t length);
/* Returns a unit's symbol in ASCII, such as "um". That of HK_NO_UNIT is empty. */
const char *hk_unit_symbol(hk_unit unit);
/* Returns a length in another unit, or as it is if either unit is unknown. */
double hk_convert_length(double length, hk_unit from, hk_unit to);

/* Sets one step from a vector in space. The caller says whether the volume `is_placed`. */
void hk_calibration_set_vector(hk_calibration *calibration, int index, const double vector[3]);
/* Turns round the first `count` coordinates: two of them lead from NIfTI's to DICOM's, and back. */
void hk_calibration_mirror(hk_calibration *calibration, int count);
/* Keeps only the sound ones among the first `count` steps. Steps of 1 without a unit are what
 * writers put when they know nothing, and are dropped too. A volume stays placed only if three
 * steps are kept. */
void hk_calibration_settle(hk_calibration *calibration, int count);

/* Returns whether any step is known. */
static inline bool hk_is_calibrated(const hk_calibration *calibration) {
  return calibration->step[0] + calibration->step[1] + calibration->step[2] > 0;
}

/* Returns the area or the volume of a voxel in 2 or 3 dimensions, or 0 if that is unknown. */
static inline double hk_voxel_volume(const hk_calibration *calibration, int dim) {
  const double *step = calibration->step;
  return dim == 2 || dim == 3 ? step[0] * step[1] * (dim == 3 ? step[2] : 1) : 0;
}

#endif
