/* Reads what ImageJ and tifffile record about a whole stack in the description of its first
 * page. */
#include "io/formats/stack.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"

/* The number after `key`, kept within what no limit accepts anyway; 1 if there is none. */
static uint64_t stated(const char *description, const char *key) {
  const char *found = strstr(description, key);
  const uint64_t value = found ? strtoull(found + strlen(key), NULL, 10) : 1;
  return HK_MIN(HK_MAX(value, 1), 2 * HK_MAX_SIDE);
}

/* ImageJ has only unsigned pixels of 16 bits, and a calibration: for signed ones, the straight line
 * c0 + c1 x with c0 = -32768. It shifts those that a file has as signed before it calibrates. */
static void read_calibration(const char *description, hk_stack *stack) {
  const char *curve = strstr(description, "\ncf="), *c0 = strstr(description, "\nc0="),
             *c1 = strstr(description, "\nc1=");
  hk_contents *contents = &stack->contents;
  if (!curve || stack->dtype.kind == 'f' || stack->dtype.bytes > 2 || stack->samples > 1)
    return;
  contents->offset = c0 ? strtod(c0 + 4, NULL) : NAN;
  contents->slope = c1 ? strtod(c1 + 4, NULL) : NAN;
  if (stack->dtype.kind == 'i' && stack->dtype.bytes == 2)
    contents->offset += 32768 * contents->slope;
  contents->scaled =
      strtol(curve + 4, NULL, 10) == 0 && isfinite(contents->offset) && isfinite(contents->slope);
  if (!contents->scaled)
    hk_warn("ImageJ's calibration of this file is no straight line and is not applied; --value, "
            "--above and --below go by the stored values");
}

/* Returns the unit after `key`, or `otherwise` if the key is not there. */
static hk_unit unit_after(const char *description, const char *key, hk_unit otherwise) {
  const char *found = strstr(description, key);
  return found ? hk_unit_called(found + strlen(key), strcspn(found + strlen(key), "\n"))
               : otherwise;
}

/* ImageJ's unit replaces that of the resolution. It leaves out a spacing of 1. */
static void read_voxel_size(const char *description, uint64_t images, hk_stack *stack) {
  const char *spacing = strstr(description, "\nspacing=");
  hk_calibration *own = &stack->contents.calibration;
  if (!strstr(description, "\nunit=") && !spacing)
    return;
  const hk_unit unit = unit_after(description, "\nunit=", stack->pixel.unit);
  const double depth = spacing ? strtod(spacing + strlen("\nspacing="), NULL) : images > 1;
  *own = (hk_calibration){
      {stack->pixel.step[0],
       hk_convert_length(stack->pixel.step[1], unit_after(description, "\nyunit=", unit), unit),
       hk_convert_length(depth, unit_after(description, "\nzunit=", unit), unit)},
      .unit = unit};
}

/* tifffile calls the first axis of any 3D array its channels, but shows those in grey. */
static hk_status read_imagej(const char *description, hk_stack *stack) {
  const uint64_t images =
      strstr(description, "\nimages=") ? stated(description, "\nimages=") : stack->pages;
  const uint64_t frames = stated(description, "\nframes="),
                 slices = stated(description, "\nslices="),
                 channels = stated(description, "\nchannels=");
  const bool coloured = strstr(description, "\nmode=co");
  read_calibration(description, stack);
  read_voxel_size(description, images, stack);
  if ((hk_u128)frames * slices * channels == images) {
    HK_TRY(hk_stack_add_axis(stack, frames, HK_TIME));
    HK_TRY(hk_stack_add_axis(stack, slices, HK_DIRECTION));
    HK_TRY(hk_stack_add_axis(stack, channels,
                             coloured || channels < images ? HK_CHANNELS : HK_MAYBE_CHANNELS));
  } else {
    if (channels > 1)
      hk_warn("the file's channels, slices and frames do not make up its images, which are all "
              "read as slices");
    HK_TRY(hk_stack_add_axis(stack, images, HK_DIRECTION));
  }
  return hk_stack_add_page_axes(stack);
}

/* What follows "key": in JSON, or NULL. */
static const char *value_of(const char *description, const char *key, char opening) {
  const char *found = strstr(description, key);
  found = found ? found + strlen(key) + strspn(found + strlen(key), " :") : NULL;
  return found && *found == opening ? found : NULL;
}

static hk_status take_shape(const char *description, hk_contents *contents) {
  const char *next =
      *description == '{' ? value_of(description, "\"shape\"", '[') : strchr(description, '(');
  while (next && (*next == '[' || *next == '(' || *next == ',')) {
    char *end;
    const uint64_t side = strtoull(next + 1, &end, 10);
    if (end == next + 1)
      break;
    HK_TRY(hk_contents_add_axis(contents, side, HK_DIRECTION));
    next = end;
  }
  return HK_OK;
}

/* The axis that holds the samples of a page, or -1. */
static int axis_of_samples(const hk_stack *stack) {
  const hk_volume_form *form = &stack->contents.form;
  const uint64_t image = stack->planar ? stack->depth * stack->height * stack->width : 1;
  uint64_t after = 1;
  for (int axis = form->dim; axis-- > 0; after *= form->shape[axis])
    if (after == image && form->shape[axis] == stack->samples)
      return axis;
  return -1;
}

/* Left to itself, tifffile stores three or four slices as the planes of a colour image. Of
 * four axes with no names, the shorter of the first two is most likely to be no direction. */
static void take_roles(const char *description, int samples_axis, hk_stack *stack) {
  hk_contents *contents = &stack->contents;
  const char *axes = value_of(description, "\"axes\"", '"');
  const hk_axis_role samples = stack->colours ? HK_COLOURS : HK_CHANNELS;
  int long_axes = 0;
  for (int axis = 0; axis < contents->form.dim; axis++)
    long_axes += contents->form.shape[axis] > 1;
  if (axes && strcspn(++axes, "\"") == (size_t)contents->form.dim) {
    for (int axis = 0; axis < contents->form.dim; axis++)
      if (strchr("CcSs", axes[axis]))
        contents->roles[axis] = axis == samples_axis ? samples : HK_CHANNELS;
      else if (strchr("Tt", axes[axis]))
        contents->roles[axis] = HK_TIME;
  } else if (samples_axis >= 0) {
    contents->roles[samples_axis] = stack->planar ? HK_MAYBE_CHANNELS : samples;
  } else if (long_axes > 3) {
    contents->roles[contents->form.shape[1] < contents->form.shape[0]] = HK_MAYBE_CHANNELS;
  }
}

/* {"shape": [4, 5, 6, 7], "axes": "TZYX"}, or in old files shape=(4,5,6,7): the whole shape, of
 * which the pages are a plain reshaping. Pages written one by one each state their own. */
static hk_status read_tifffile(const char *description, hk_stack *stack) {
  const hk_u128 page = (hk_u128)stack->depth * stack->height * stack->width * stack->samples;
  uint64_t sites;
  HK_TRY(take_shape(description, &stack->contents));
  HK_TRY(hk_volume_sites(&stack->contents.form, &sites));
  stack->images = (uint64_t)(sites / page);
  const bool fits = stack->contents.form.dim > 0 && sites > 0 && sites % page == 0;
  const int samples_axis = fits && stack->samples > 1 ? axis_of_samples(stack) : -1;
  if (fits && stack->images > 1 && stack->images < stack->pages)
    hk_warn("the file holds several arrays, which are read as one stack of images");
  if (!fits || stack->images < stack->pages || (stack->samples > 1 && samples_axis < 0))
    return hk_stack_plainly(stack);
  take_roles(description, samples_axis, stack);
  return HK_OK;
}

/* A resolution in inches is mostly a printer's, unless it is unusual. */
static hk_calibration calibration_by_resolution(hk_calibration pixel) {
  static const double dots_an_inch[] = {1, 25.4, 72, 96, 100, 120, 144, 150, 200, 300, 600};
  bool is_usual = pixel.unit == HK_NO_UNIT || pixel.step[0] == 1;
  for (size_t i = 0; i < HK_COUNT(dots_an_inch); i++)
    is_usual |=
        fabs(hk_convert_length(pixel.step[0], pixel.unit, HK_INCH) * dots_an_inch[i] - 1) < 1e-3;
  return is_usual ? (hk_calibration){0} : pixel;
}

hk_status hk_stack_describe(const char *description, hk_stack *stack) {
  uint64_t sites;
  stack->contents = (hk_contents){.form.dtype = stack->dtype,
                                  .colours = stack->colours,
                                  .calibration = calibration_by_resolution(stack->pixel)};
  stack->has_axes = true;
  if (stack->depth == 0 || stack->height == 0 || stack->width == 0 || stack->samples == 0)
    return hk_fail(HK_BAD_INPUT, "its first page is empty");
  if ((description[0] == '{' && strstr(description, "\"shape\"")) ||
      strncmp(description, "shape=(", 7) == 0)
    HK_TRY(read_tifffile(description, stack));
  else if (strncmp(description, "ImageJ=", 7) == 0 || strncmp(description, "SCIFIO=", 7) == 0)
    HK_TRY(read_imagej(description, stack));
  else
    HK_TRY((stack->has_axes = hk_is_ome(description)) ? hk_ome_describe(description, stack)
                                                      : hk_stack_plainly(stack));
  HK_TRY(hk_volume_sites(&stack->contents.form, &sites));
  return stack->images == stack->pages || stack->pages == 1
             ? HK_OK
             : hk_stack_lacks_images(stack->images, stack->pages);
}
