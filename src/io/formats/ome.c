/* Reads the XML of an OME-TIFF: its images, their axes, and which directory of which file has each
 * plane. */
#include "io/formats/stack.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/paths.h"

typedef struct {
  const char *start; /* NULL if there is none */
  size_t length;
} span;

static bool spans_equal(span a, span b) {
  return a.start && b.start && a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
}

static span span_of(const char *text) {
  return (span){text, strlen(text)};
}

/* Whether the tag that starts here has that name, in any namespace. */
static bool is_tag(const char *tag, const char *name) {
  size_t length = strcspn(++tag, " \t\r\n/<>:");
  if (tag[length] == ':') {
    tag += length + 1;
    length = strcspn(tag, " \t\r\n/<>");
  }
  return spans_equal((span){tag, length}, span_of(name));
}

/* The next opening tag after one, or NULL. */
static const char *next_tag(const char *tag) {
  while ((tag = strchr(tag + 1, '<')) && strchr("/!?", tag[1]))
    if (strncmp(tag, "<!--", 4) == 0 && !(tag = strstr(tag, "-->")))
      break;
  return tag;
}

static const char *find_tag(const char *xml, const char *name) {
  const char *tag = strchr(xml, '<');
  while (tag && !is_tag(tag, name))
    tag = next_tag(tag);
  return tag;
}

static span attribute(const char *tag, const char *name) {
  for (const char *next = tag + 1 + strcspn(tag + 1, " \t\r\n<>");;) {
    next += strspn(next, " \t\r\n");
    const span own = {next, strcspn(next, " \t\r\n=<>")};
    next += own.length + strspn(next + own.length, " \t\r\n=");
    if (*next != '"' && *next != '\'')
      return (span){0};
    const span value = {next + 1, strcspn(next + 1, *next == '"' ? "\"<" : "'<")};
    if (value.start[value.length] != *next)
      return (span){0};
    if (spans_equal(own, span_of(name)))
      return value;
    next += value.length + 2;
  }
}

/* Kept within what no limit accepts anyway. */
static uint64_t number(const char *tag, const char *name, uint64_t otherwise) {
  const span value = attribute(tag, name);
  return value.start ? HK_MIN(strtoull(value.start, NULL, 10), UINT32_MAX) : otherwise;
}

bool hk_is_ome(const char *description) {
  return find_tag(description, "OME") != NULL;
}

/* Axes are Z, C and T in the image's order, the slowest first. */
enum { AXES = 3 };

typedef struct {
  uint64_t at[AXES], directory;
} plane;

typedef struct {
  char letters[AXES];
  uint64_t sides[AXES];
  bool has_places, describes_channels;
  hk_calibration calibration;
  hk_buffer planes; /* those in this file */
} image;

typedef struct {
  hk_stack *stack;
  span uuid;      /* of this file */
  bool takes_any; /* file's planes for its own */
  uint64_t images;
  image first;
} search;

static void take_axes(const char *pixels, uint64_t samples, image *own) {
  const span order = attribute(pixels, "DimensionOrder");
  const bool valid = order.length == 5 && memchr(order.start + 2, 'Z', AXES) &&
                     memchr(order.start + 2, 'C', AXES) && memchr(order.start + 2, 'T', AXES);
  for (int axis = 0; axis < AXES; axis++) {
    const char letter = own->letters[axis] = (valid ? order.start : "XYZCT")[4 - axis];
    const char name[] = {'S', 'i', 'z', 'e', letter, '\0'};
    const uint64_t side = number(pixels, name, 1) / (letter == 'C' ? samples : 1);
    own->sides[axis] = HK_MAX(side, 1);
  }
}

/* A size is in micrometres unless it names a unit. */
static void take_voxel_size(const char *pixels, hk_calibration *calibration) {
  for (int index = 0; index < 3; index++) {
    char name[] = "PhysicalSize.Unit";
    char *letter = strchr(name, '.');
    *letter = "XYZ"[index];
    const span named = attribute(pixels, name);
    const hk_unit unit = named.start ? hk_unit_called(named.start, named.length) : HK_MICROMETRE;
    letter[1] = '\0';
    const span size = attribute(pixels, name);
    calibration->unit = index == 0 ? unit : calibration->unit;
    calibration->step[index] =
        size.start ? hk_convert_length(strtod(size.start, NULL), unit, calibration->unit) : 0;
  }
}

static bool is_here(const search *self, const char *places) {
  const char *file = next_tag(places);
  if (self->takes_any || !file || !is_tag(file, "UUID"))
    return true;
  const char *text = file + 1 + strcspn(file + 1, "<>");
  text += *text == '>' ? 1 + strspn(text + 1, " \t\r\n") : 0;
  return spans_equal((span){text, strcspn(text, " \t\r\n<")}, self->uuid) ||
         spans_equal(attribute(file, "FileName"), span_of(hk_base_name(self->stack->source->path)));
}

/* A TiffData tag places some planes in a row: by default one if it names a directory, else all. */
static hk_status take_places(const hk_stack *stack, const char *places, image *own) {
  const hk_u128 all = (hk_u128)own->sides[0] * own->sides[1] * own->sides[2];
  const uint64_t usual =
      attribute(places, "IFD").start ? 1 : (uint64_t)HK_MIN(all, stack->directories);
  plane next = {.directory = number(places, "IFD", 0)};
  for (int axis = 0; axis < AXES; axis++)
    next.at[axis] = number(places, (char[]){'F', 'i', 'r', 's', 't', own->letters[axis], '\0'}, 0);
  for (uint64_t left = number(places, "PlaneCount", number(places, "NumPlanes", usual)); left > 0;
       left--, next.directory++) {
    if (next.directory >= stack->directories ||
        own->planes.size / sizeof next == stack->directories)
      return hk_stack_lacks_images((uint64_t)HK_MIN(all, UINT64_MAX), stack->pages);
    HK_TRY(hk_buffer_append(&own->planes, &next, sizeof next));
    for (int axis = AXES - 1; ++next.at[axis] >= own->sides[axis] && axis > 0; axis--)
      next.at[axis] = 0;
  }
  return HK_OK;
}

static hk_status read_image(const search *self, const char *pixels, image *own) {
  static const char *const facts[] = {"Name", "Color", "Fluor", "EmissionWavelength",
                                      "ExcitationWavelength"};
  take_axes(pixels, self->stack->samples, own);
  take_voxel_size(pixels, &own->calibration);
  for (const char *tag = next_tag(pixels); tag && !is_tag(tag, "Pixels"); tag = next_tag(tag)) {
    for (size_t i = 0; i < HK_COUNT(facts) && is_tag(tag, "Channel"); i++)
      own->describes_channels |= attribute(tag, facts[i]).start != NULL;
    own->has_places |= is_tag(tag, "TiffData");
    if (is_tag(tag, "TiffData") && is_here(self, tag))
      HK_TRY(take_places(self->stack, tag, own));
  }
  return HK_OK;
}

/* Those of another size than the pages are previews, or lie in other files. */
static hk_status find_images(search *self, const char *root) {
  const hk_stack *stack = self->stack;
  for (const char *tag = root; tag && self->images < 2; tag = next_tag(tag)) {
    if (!is_tag(tag, "Pixels") || number(tag, "SizeX", stack->width) != stack->width ||
        number(tag, "SizeY", stack->height) != stack->height)
      continue;
    image own = {0};
    const hk_status status = read_image(self, tag, &own);
    if (status == HK_OK && (own.planes.size > 0 || !own.has_places) && self->images++ == 0)
      self->first = own;
    else
      hk_buffer_release(&own.planes, NULL);
    HK_TRY(status);
  }
  return HK_OK;
}

static hk_status unordered(void) {
  return hk_fail(HK_BAD_INPUT, "the planes of its OME image do not make up a whole stack; open the "
                               "image in Fiji, and save it as one TIFF");
}

/* Narrows the sides to this file's planes, from `low` on, and puts those in order. */
static hk_status arrange(image *own, uint64_t low[AXES], hk_buffer *order) {
  const plane *planes = own->planes.data;
  const size_t count = own->planes.size / sizeof *planes;
  hk_u128 box = 1;
  for (int axis = 0; axis < AXES; axis++) {
    uint64_t high = low[axis] = planes[0].at[axis];
    for (size_t i = 0; i < count; i++) {
      low[axis] = HK_MIN(low[axis], planes[i].at[axis]);
      high = HK_MAX(high, planes[i].at[axis]);
    }
    if (high >= own->sides[axis])
      return unordered();
    box *= own->sides[axis] = high - low[axis] + 1;
  }
  if (box != count)
    return unordered();
  HK_TRY(hk_buffer_reserve(order, count * sizeof(uint64_t), NULL));
  uint64_t *directories = memset(order->data, 0xff, order->size = count * sizeof(uint64_t));
  for (size_t i = 0; i < count; i++) {
    uint64_t place = 0;
    for (int axis = 0; axis < AXES; axis++)
      place = place * own->sides[axis] + planes[i].at[axis] - low[axis];
    if (directories[place] != UINT64_MAX)
      return unordered();
    directories[place] = planes[i].directory;
  }
  return HK_OK;
}

static hk_status take_own_part(image *own, hk_stack *stack) {
  const image whole = *own;
  uint64_t low[AXES];
  HK_TRY(arrange(own, low, &stack->order));
  for (int axis = 0; axis < AXES; axis++) {
    const char letter = own->letters[axis];
    if (own->sides[axis] == whole.sides[axis])
      continue;
    if (letter == 'Z' && !stack->source->in_series)
      return hk_fail(HK_BAD_INPUT,
                     "it has %" PRIu64 " of the %" PRIu64 " slices of an OME image in several "
                     "files; give all of them, or their folder",
                     own->sides[axis], whole.sides[axis]);
    if (letter == 'Z') {
      stack->contents.first_slice = low[axis];
      stack->contents.set_slices = whole.sides[axis];
      continue;
    }
    *(letter == 'C' ? &stack->contents.first_channel : &stack->contents.first_frame) = low[axis];
    hk_warn("this is one part of an OME image in several files, with %" PRIu64 " of its %" PRIu64
            " %s",
            own->sides[axis], whole.sides[axis], letter == 'C' ? "channels" : "time points");
  }
  return HK_OK;
}

/* tifffile calls the first axis of any 3D array its channels, but says nothing more of them. */
static hk_status add_axes(const char *root, const image *own, hk_stack *stack) {
  const span creator = attribute(root, "Creator");
  const bool guessed = creator.start && memmem(creator.start, creator.length, "tifffile", 8) &&
                       !own->describes_channels;
  const int long_axes = (own->sides[0] > 1) + (own->sides[1] > 1) + (own->sides[2] > 1);
  for (int axis = 0; axis < AXES; axis++)
    HK_TRY(hk_stack_add_axis(stack, own->sides[axis],
                             own->letters[axis] == 'Z'   ? HK_DIRECTION
                             : own->letters[axis] == 'T' ? HK_TIME
                             : guessed && long_axes == 1 ? HK_MAYBE_CHANNELS
                                                         : HK_CHANNELS));
  HK_TRY(hk_stack_add_page_axes(stack));
  return stack->images == stack->pages ? HK_OK : hk_stack_lacks_images(stack->images, stack->pages);
}

static hk_status describe(search *self, const char *root) {
  HK_TRY(find_images(self, root));
  self->takes_any = self->images == 0; /* the file was renamed */
  if (self->takes_any)
    HK_TRY(find_images(self, root));
  if (self->images > 1)
    return hk_fail(HK_BAD_INPUT, "it holds several OME images, which are not one volume; save the "
                                 "one you mean by itself");
  if (self->images == 0) {
    hk_warn("this is one part of an OME set, whose axes another file describes; its pages are read "
            "as slices, though they may be channels or time points");
    return hk_stack_plainly(self->stack);
  }
  if (hk_is_calibrated(&self->first.calibration))
    self->stack->contents.calibration = self->first.calibration;
  if (self->first.has_places)
    HK_TRY(take_own_part(&self->first, self->stack));
  return add_axes(root, &self->first, self->stack);
}

hk_status hk_ome_describe(const char *xml, hk_stack *stack) {
  const char *root = find_tag(xml, "OME");
  search self = {.stack = stack, .uuid = attribute(root, "UUID")};
  const hk_status status = describe(&self, root);
  hk_buffer_release(&self.first.planes, NULL);
  return status;
}
