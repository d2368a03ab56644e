/* Reads the MRC2014 format of electron microscopy and tomography, and so CCP4's maps. */
#include "io/formats/formats.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/elements.h"
#include "io/formats/plain.h"

/* The header is 256 words of four bytes, which are counted from 0 here. */
enum { NX = 0, MODE = 3, MX = 7, MZ = 9, CELL = 10, MAP_COLUMNS = 16, LEAST = 19, MOST = 20 };
enum { SPACE_GROUP = 22, EXTENDED_BYTES = 23, VERSION = 27, IMOD_STAMP = 38, IMOD_FLAGS = 39 };
enum { MAGIC = 52, WORDS = 256 };
enum { IMOD = 1146047817, FIRST_VOLUME_STACK = 401, RGB_MODE = 16 };

typedef struct {
  uint32_t words[WORDS];
  bool big_endian;
} header;

bool hk_is_mrc(hk_peek start) {
  return start.size >= 4 * MAGIC + 4 && memcmp(start.data + 4 * (size_t)MAGIC, "MAP", 3) == 0 &&
         memchr(start.data, 0, 4 * (size_t)MAGIC);
}

/* A whole number with 'i', a float with 'f'. */
static double word(const header *own, int index, char kind) {
  double number;
  hk_elements_to_doubles((hk_dtype){kind, 4, own->big_endian}, &own->words[index], 1, &number);
  return number;
}

/* Bytes are signed by the standard. IMOD has a flag for that, and older files show it by their
 * range of values. */
static bool has_unsigned_bytes(const header *own) {
  if (word(own, IMOD_STAMP, 'i') == IMOD)
    return !((int)word(own, IMOD_FLAGS, 'i') & 1);
  return word(own, VERSION, 'i') < 20140 && word(own, LEAST, 'f') >= 0 &&
         word(own, MOST, 'f') > INT8_MAX;
}

static hk_status take_type(const header *own, hk_contents *contents) {
  static const char *const codes[] = {"i1", "i2", "f4", [6] = "u2", [12] = "f2", [RGB_MODE] = "u1"};
  const int mode = (int)word(own, MODE, 'i');
  if (mode < 0 || mode > RGB_MODE || !codes[mode])
    return hk_fail(HK_BAD_INPUT,
                   "its MRC mode %d is complex, packed or unknown; save it as integers or floats",
                   mode);
  HK_TRY(hk_dtype_parse(mode == 0 && has_unsigned_bytes(own) ? "u1" : codes[mode],
                        &contents->form.dtype));
  contents->form.dtype.big_endian = own->big_endian;
  contents->colours = 3;
  return mode == RGB_MODE ? hk_contents_add_axis(contents, 3, HK_COLOURS) : HK_OK;
}

/* A stack of volumes has MZ sections in each, and is read as a series in time. */
static hk_status take_axes(const header *own, hk_contents *contents) {
  const int64_t group = (int64_t)word(own, SPACE_GROUP, 'i'), depth = (int64_t)word(own, MZ, 'i');
  for (int index = 2; index >= 0; index--) {
    int64_t side = (int64_t)word(own, NX + index, 'i');
    if (side < 1)
      return hk_fail(HK_BAD_INPUT, "its MRC header has a side of %d", (int)side);
    if (index == 2 && group >= FIRST_VOLUME_STACK && depth > 0 && side % depth == 0) {
      HK_TRY(hk_contents_add_axis(contents, (uint64_t)(side / depth), HK_TIME));
      side = depth;
    }
    if (index < 2 || side > 1 || group != 0)
      HK_TRY(hk_contents_add_axis(contents, (uint64_t)side, HK_DIRECTION));
  }
  return HK_OK;
}

/* Columns, rows and sections each name the edge of the cell that they run along. */
static void take_voxel_size(const header *own, hk_calibration *calibration) {
  calibration->unit = HK_ANGSTROM;
  for (int index = 0; index < 3; index++) {
    const int named = (int)word(own, MAP_COLUMNS + index, 'i'),
              edge = named >= 1 && named <= 3 ? named - 1 : index;
    const double steps = word(own, MX + edge, 'i');
    hk_text step; /* the cell is a float, so the seventh digit of the quotient is noise */
    snprintf(step.text, sizeof step.text, "%.6g",
             steps > 0 ? word(own, CELL + edge, 'f') / steps : 0);
    calibration->step[index] = strtod(step.text, NULL);
  }
}

/* The byte order shows in the sides and the mode, which are small, also where the stamp is wrong.
 */
hk_status hk_mrc_open(hk_source *source, hk_volume **volume) {
  enum { BIG_STAMP = 0x11 };
  header own;
  hk_contents contents = {0};
  HK_TRY(hk_input_take(source->input, own.words, sizeof own.words, "its MRC header"));
  const uint32_t small = own.words[NX] | own.words[NX + 1] | own.words[NX + 2] | own.words[MODE];
  own.big_endian = small >> 24 != 0 || (uint8_t)own.words[MAGIC + 1] == BIG_STAMP;
  HK_TRY(take_axes(&own, &contents));
  HK_TRY(take_type(&own, &contents));
  take_voxel_size(&own, &contents.calibration);
  const double extended = word(&own, EXTENDED_BYTES, 'i');
  return extended < 0 ? hk_fail(HK_BAD_INPUT, "its MRC header has a negative length")
                      : hk_plain_open_behind(source, &contents, (int64_t)extended, volume);
}
