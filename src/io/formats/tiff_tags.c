#include "io/formats/tiff_tags.h"

#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "io/elements.h"

enum { METAMORPH_PLANES = 33629, ZEISS_INFORMATION = 34412 };

/* A tag's number of values, and the offset of the first; both are 0 if there is no such tag. */
typedef struct {
  uint64_t count, start;
} entry;

/* Returns 0 for what lies past the file's end. */
static uint64_t whole_at(TIFF *tiff, uint64_t offset, unsigned bytes) {
  uint64_t stored = 0;
  const hk_dtype dtype = {'u', bytes, TIFFIsBigEndian(tiff)};
  return pread(TIFFFileno(tiff), &stored, bytes, (off_t)offset) == (ssize_t)bytes
             ? hk_element_bits(dtype, &stored)
             : 0;
}

/* An entry has a tag, a type, a count, and a word with the values if they fit, or else their
 * offset. `bytes` are those of one value. */
static entry find_tag(TIFF *tiff, uint32_t tag, unsigned bytes) {
  const bool big = whole_at(tiff, 2, 2) == TIFF_VERSION_BIG;
  const unsigned word = big ? 8 : 4, head = big ? 8 : 2;
  uint64_t at = TIFFCurrentDirOffset(tiff) + head;
  for (uint64_t left = whole_at(tiff, at - head, head) % 65536; left > 0;
       left--, at += 4 + 2 * word)
    if (whole_at(tiff, at, 2) == tag) {
      const uint64_t count = whole_at(tiff, at + 4, word), place = at + 4 + word;
      return (entry){count, count <= word / bytes ? place : whole_at(tiff, place, word)};
    }
  return (entry){0};
}

uint32_t hk_tiff_raw_short(TIFF *tiff, uint32_t tag, uint32_t otherwise) {
  const entry found = find_tag(tiff, tag, 2);
  return found.count > 0 ? (uint32_t)whole_at(tiff, found.start, 2) : otherwise;
}

/* Returns 0 for a fraction over 0. */
static double fraction_at(TIFF *tiff, uint64_t over, uint64_t under) {
  const double divisor = (double)whole_at(tiff, under, 4);
  return divisor > 0 ? (double)whole_at(tiff, over, 4) / divisor : 0;
}

void hk_read_resolution(TIFF *tiff, hk_stack *stack) {
  uint16_t unit = RESUNIT_NONE;
  TIFFGetField(tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
  stack->pixel.unit = unit == RESUNIT_INCH         ? HK_INCH
                      : unit == RESUNIT_CENTIMETER ? HK_CENTIMETRE
                                                   : HK_NO_UNIT;
  for (uint32_t index = 0; index < 2; index++) {
    const entry found = find_tag(tiff, TIFFTAG_XRESOLUTION + index, 8);
    stack->pixel.step[index] = found.count ? fraction_at(tiff, found.start + 4, found.start) : 0;
  }
}

/* One directory stands for all planes. Each has six words, of which the first two are its distance
 * along z; that is 0 in a series in time. */
static hk_status read_metamorph(TIFF *tiff, entry planes, hk_stack *stack) {
  const bool has_depth = whole_at(tiff, planes.start, 4) != 0;
  stack->contents.form.dim = 0;
  HK_TRY(hk_stack_add_axis(stack, planes.count, has_depth ? HK_DIRECTION : HK_TIME));
  return hk_stack_add_page_axes(stack);
}

static void warn_of(const char *maker) {
  hk_warn("the file has tags of %s, whose axes are not read; its pages are taken as slices, though "
          "they may be channels, time points or positions",
          maker);
}

/* The pages go by time and then by z, unless there are also tiles or positions. */
static hk_status read_zeiss(TIFF *tiff, uint64_t start, hk_stack *stack) {
  enum { SLICES = 16, FRAMES = 24, VOXEL_METRES = 40 };
  const uint64_t slices = whole_at(tiff, start + SLICES, 4),
                 frames = whole_at(tiff, start + FRAMES, 4);
  hk_calibration *calibration = &stack->contents.calibration;
  if (stack->source->input->most > UINT32_MAX)
    return hk_fail(HK_BAD_INPUT, "it is a Zeiss LSM file past 4 GB, whose offsets wrap round; open "
                                 "it in Fiji, and save it as TIFF");
  if (frames == 0 || (slices * frames != stack->pages && frames != stack->pages)) {
    warn_of("Zeiss for a mosaic or several positions");
    return HK_OK;
  }
  *calibration = (hk_calibration){.unit = HK_MICROMETRE};
  for (size_t index = 0; index < 3 && slices * frames == stack->pages; index++) {
    const uint64_t bits = whole_at(tiff, start + VOXEL_METRES + 8 * index, 8);
    memcpy(&calibration->step[index], &bits, sizeof bits);
    calibration->step[index] *= 1e6;
  }
  stack->contents.form.dim = 0;
  HK_TRY(hk_stack_add_axis(stack, frames, HK_TIME));
  HK_TRY(hk_stack_add_axis(stack, stack->pages / frames, HK_DIRECTION));
  return hk_stack_add_page_axes(stack);
}

static bool text_has(TIFF *tiff, uint32_t tag, const char *part) {
  const char *text = "";
  TIFFGetField(tiff, tag, &text);
  return strstr(text, part);
}

static const char *other_maker(TIFF *tiff) {
  static const struct {
    const char *name;
    uint32_t tag;
    const char *part; /* of its text; NULL if the tag is enough */
  } makers[] = {{"Olympus FluoView", 34362, NULL},
                {"Olympus SIS", 33560, NULL},
                {"Micro-Manager", 51123, NULL},
                {"Andor", 4864, NULL},
                {"ScanImage", TIFFTAG_SOFTWARE, "SI."},
                {"ScanImage", TIFFTAG_IMAGEDESCRIPTION, "scanimage.SI"},
                {"ScanImage", TIFFTAG_IMAGEDESCRIPTION, "state.acq."},
                {"MetaSeries", TIFFTAG_IMAGEDESCRIPTION, "<MetaData>"},
                {"Leica", TIFFTAG_IMAGEDESCRIPTION, "</scn>"},
                {"PerkinElmer", TIFFTAG_SOFTWARE, "PerkinElmer-QPI"}};
  for (size_t i = 0; i < HK_COUNT(makers); i++)
    if (makers[i].part ? text_has(tiff, makers[i].tag, makers[i].part)
                       : find_tag(tiff, makers[i].tag, 1).count > 0)
      return makers[i].name;
  return NULL;
}

hk_status hk_read_makers_tags(TIFF *tiff, hk_stack *stack) {
  const entry planes = find_tag(tiff, METAMORPH_PLANES, 24),
              zeiss = find_tag(tiff, ZEISS_INFORMATION, 1);
  if (planes.count > 1 && stack->pages == 1)
    return read_metamorph(tiff, planes, stack);
  if (zeiss.count > 0)
    return read_zeiss(tiff, zeiss.start, stack);
  const char *maker = stack->pages > 1 ? other_maker(tiff) : NULL;
  if (maker)
    warn_of(maker);
  return HK_OK;
}
