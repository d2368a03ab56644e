#include "volume/formats/stack_description.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The number after `key`, kept within what no limit accepts anyway; 1 if there is none. */
static uint64_t stated(const char *description, const char *key) {
  const char *found = strstr(description, key);
  const uint64_t value = found ? strtoull(found + strlen(key), NULL, 10) : 1;
  return HK_MIN(HK_MAX(value, 1), 2 * HK_MAX_SIDE);
}

static void add_axis(hk_volume_form *form, uint64_t side) {
  if (side > 1)
    form->shape[form->dim++] = side;
}

/* tifffile calls the first axis of any 3D array its channels, so channels alone are a stack. */
static hk_status add_named_axes(uint64_t frames, uint64_t slices, uint64_t channels, bool composite,
                                hk_volume_form *form) {
  if (channels > 1 && (composite || frames * slices > 1))
    return hk_fail(HK_BAD_INPUT, "it has %" PRIu64 " colour channels; save one channel by itself",
                   channels);
  add_axis(form, frames);
  add_axis(form, slices * channels);
  return HK_OK;
}

static hk_status read_imagej(const char *description, uint64_t pages, hk_volume_form *form) {
  const uint64_t images =
      strstr(description, "\nimages=") ? stated(description, "\nimages=") : pages;
  HK_TRY(add_named_axes(stated(description, "\nframes="), stated(description, "\nslices="),
                        stated(description, "\nchannels="), strstr(description, "\nmode=composite"),
                        form));
  if (form->dim != 2 || form->shape[0] * form->shape[1] != images) {
    form->dim = 0;
    add_axis(form, images);
  }
  return HK_OK;
}

static hk_status read_ome(const char *description, hk_volume_form *form) {
  const uint64_t frames = stated(description, " SizeT=\""),
                 slices = stated(description, " SizeZ=\"");
  const char *order = strstr(description, "DimensionOrder=\"");
  const char *first = order ? strpbrk(order, "ZT") : NULL;
  const bool time_is_inner = first && *first == 'T';
  return add_named_axes(time_is_inner ? slices : frames, time_is_inner ? frames : slices,
                        stated(description, " SizeC=\""), false, form);
}

/* {"shape": [4, 5, 6, 7]}: the whole shape, of which the pages are a plain reshaping. */
static hk_status read_tifffile(const char *description, hk_volume_form *form) {
  const char *next = strchr(strstr(description, "\"shape\""), '[');
  while (next && (*next == '[' || *next == ',')) {
    char *end;
    const uint64_t side = strtoull(next + 1, &end, 10);
    if (end == next + 1)
      break;
    if (form->dim == HK_MAX_DIM)
      return hk_fail(HK_BAD_INPUT, "it has more than 6 dimensions");
    form->shape[form->dim++] = side;
    next = end;
  }
  return HK_OK;
}

hk_status hk_stack_shape(const char *description, uint64_t pages, uint64_t height, uint64_t width,
                         hk_volume_form *form, uint64_t *images) {
  uint64_t sites;
  form->dim = 0;
  if (height == 0 || width == 0)
    return hk_fail(HK_BAD_INPUT, "its first page is empty");
  if (description[0] == '{' && strstr(description, "\"shape\"")) {
    HK_TRY(read_tifffile(description, form));
    HK_TRY(hk_volume_sites(form, &sites));
    *images = sites / height / width;
    /* Pages written one by one each state their own shape, and are a plain stack. */
    if (form->dim == 0 || *images * height * width != sites || *images < pages)
      form->dim = 0;
  }
  if (form->dim == 0) {
    if (strncmp(description, "ImageJ=", 7) == 0)
      HK_TRY(read_imagej(description, pages, form));
    else if (strstr(description, "<OME"))
      HK_TRY(read_ome(description, form));
    if (form->dim == 0)
      add_axis(form, pages);
    form->shape[form->dim++] = height;
    form->shape[form->dim++] = width;
    HK_TRY(hk_volume_sites(form, &sites));
    *images = sites / height / width;
  }
  if (*images != pages && pages != 1)
    return hk_fail(HK_BAD_INPUT,
                   "its description speaks of %" PRIu64 " images, but it holds %" PRIu64, *images,
                   pages);
  return HK_OK;
}
