#include "io/calibration.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/arith.h"
#include "base/spelling.h"

/* ImageJ writes a letter beyond ASCII as an escape, and XML may write it as a number. */
static const struct {
  const char *symbol, *names;
  double angstroms;
} units[] = {
    {"", "", 0},
    {"angstrom", "angstrom|angstroms|A|\u00c5|\u212b|\xc5|\\u00C5|\\u212B|&#197;", 1},
    {"nm", "nm|nanometer|nanometers|nanometre|nanometres", 10},
    {"um",
     "um|micron|microns|micrometer|micrometers|micrometre|micrometres|\u00b5m|\u03bcm|\xb5m|"
     "\\u00B5m|\\u03BCm|&#181;m|&#xB5;m",
     1e4},
    {"mm", "mm|millimeter|millimeters|millimetre|millimetres", 1e7},
    {"cm", "cm|centimeter|centimeters|centimetre|centimetres", 1e8},
    {"inch", "inch|inches|in", 2.54e8},
    {"m", "m|meter|meters|metre|metres", 1e10}};

hk_unit hk_unit_called(const char *text, size_t length) {
  char name[16];
  snprintf(name, sizeof name, "%.*s", (int)HK_MIN(length, sizeof name), text);
  for (size_t unit = 1; unit < HK_COUNT(units); unit++)
    if (hk_is_among(name, units[unit].names))
      return (hk_unit)unit;
  return HK_NO_UNIT;
}

const char *hk_unit_symbol(hk_unit unit) {
  return units[unit].symbol;
}

/* Twelve digits are more than any scanner knows, and hide the rounding of arithmetic. */
static double rounded(double length) {
  char text[32];
  snprintf(text, sizeof text, "%.12g", length);
  return strtod(text, NULL);
}

double hk_convert_length(double length, hk_unit from, hk_unit to) {
  return from && to ? rounded(length * units[from].angstroms / units[to].angstroms) : length;
}

void hk_calibration_set_vector(hk_calibration *calibration, int index, const double vector[3]) {
  const double length = calibration->step[index] = hypot(hypot(vector[0], vector[1]), vector[2]);
  for (int k = 0; k < 3; k++)
    calibration->direction[index][k] = length > 0 ? vector[k] / length : 0;
}

void hk_calibration_mirror(hk_calibration *calibration, int count) {
  for (int k = 0; k < count; k++) {
    calibration->origin[k] = 0 - calibration->origin[k];
    for (int index = 0; index < 3; index++)
      calibration->direction[index][k] = 0 - calibration->direction[index][k];
  }
}

void hk_calibration_settle(hk_calibration *calibration, int count) {
  bool says_more = calibration->unit != HK_NO_UNIT;
  for (int index = 0; index < 3; index++) {
    const double step = fabs(calibration->step[index]);
    calibration->step[index] = index < count && step > 1e-30 && step < 1e30 ? rounded(step) : 0;
    calibration->is_placed &= calibration->step[index] > 0 && isfinite(calibration->origin[index]);
    says_more |= calibration->step[index] > 0 && calibration->step[index] != 1;
  }
  for (int index = 0; index < 3 && calibration->is_placed; index++)
    says_more |= calibration->origin[index] != 0 || calibration->direction[index][index] != 1;
  if (!says_more || !hk_is_calibrated(calibration))
    *calibration = (hk_calibration){0};
}
