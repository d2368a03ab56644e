#include "volume/region.h"

#include <string.h>

#include "base/bits.h"
#include "base/log.h"
#include "volume/copy.h"
#include "volume/occupancy.h"

/* A region while its sites are given, in row-major order. */
typedef struct {
  hk_region made;
  uint8_t flags[HK_MASKED_AT_ONCE];
  size_t count;
} builder;

/* Stores the flags, which are 0 or 1. Only the last of them may leave a byte unfilled. */
static hk_status store_flags(builder *self) {
  uint8_t bits[HK_MASKED_AT_ONCE / 8];
  const size_t bytes = hk_ceil_div(self->count, 8);
  memset(self->flags + self->count, 0, 8 * bytes - self->count);
  for (size_t i = 0; i < bytes; i++) {
    const uint64_t eight = hk_load64(self->flags + 8 * i);
    bits[i] = (uint8_t)(eight * 0x0102040810204080U >> 56);
    self->made.inside += eight * 0x0101010101010101U >> 56;
  }
  self->made.period += self->count;
  self->count = 0;
  return hk_spool_append(&self->made.bits, bits, bytes);
}

static hk_status replace_by(builder *self, hk_status status, hk_region *region) {
  if (status == HK_OK)
    status = store_flags(self);
  hk_region_free(region);
  *region = self->made;
  return status;
}

/* A site is inside if its centre is. The test is in whole numbers, so it is exact. */
hk_status hk_region_of_cylinder(hk_region *region, const hk_volume_form *form) {
  if (form->dim < 2 || form->shape[form->dim - 2] == 0)
    return hk_fail(HK_BAD_INPUT, "--mask cylinder needs slices with two sides");
  const int64_t height = (int64_t)form->shape[form->dim - 2],
                width = (int64_t)form->shape[form->dim - 1];
  builder self = {0};
  hk_status status = HK_OK;
  for (int64_t y = 1 - height; y < height && status == HK_OK; y += 2)
    for (int64_t x = 1 - width; x < width && status == HK_OK; x += 2) {
      self.flags[self.count++] =
          (hk_i128)(x * x) * height * height <= (hk_i128)(height * height - y * y) * width * width;
      status = self.count == HK_MASKED_AT_ONCE ? store_flags(&self) : HK_OK;
    }
  return replace_by(&self, status, region);
}

/* Returns whether the mask has the last sides of a form, after any number of sides of 1. */
static bool has_last_sides(const hk_volume_form *mask, const hk_volume_form *form) {
  int kept = 0;
  while (kept < HK_MIN(mask->dim, form->dim) &&
         mask->shape[mask->dim - 1 - kept] == form->shape[form->dim - 1 - kept])
    kept++;
  for (int axis = 0; axis < mask->dim - kept; axis++)
    if (mask->shape[axis] != 1)
      return false;
  return kept >= HK_MIN(form->dim, 2);
}

/* Crops a mask as the volume is cropped, unless it has the cropped sides already. */
static hk_status fit_mask(hk_volume **mask, const hk_volume_form *whole, const hk_crop *crop) {
  const hk_volume_form own = (*mask)->contents.form;
  hk_volume_form box = *whole;
  uint64_t corner[HK_MAX_DIM];
  hk_crop same = {.axes = own.dim};
  HK_TRY(hk_crop_form(crop, &box, corner));
  if (has_last_sides(&own, &box))
    return HK_OK;
  if (!has_last_sides(&own, whole))
    return hk_fail(HK_BAD_INPUT,
                   "the mask's shape is %s, but the volume's is %s; a mask has that, or the shape "
                   "of one slice",
                   hk_volume_shape_name(&own).text, hk_volume_shape_name(whole).text);
  for (int axis = 0, other = whole->dim - own.dim; axis < own.dim; axis++, other++) {
    same.start[axis] = own.shape[axis] > 1 ? (int32_t)corner[other] : 0;
    same.stop[axis] = own.shape[axis] > 1 ? same.start[axis] + (int32_t)box.shape[other] : 1;
  }
  return hk_crop_volume(&same, mask);
}

static hk_status add_mask(builder *self, hk_region *before, hk_volume *mask, hk_stop *stop) {
  const hk_occupancy rule = hk_occupancy_rule(mask->contents.form.dtype, &(hk_condition){0});
  for (size_t count = 1; count > 0;) {
    const void *elements;
    HK_TRY(hk_stop_check(stop));
    HK_TRY(mask->read(mask, &elements, &count));
    for (size_t done = 0, now; done < count; done += now) {
      uint8_t *flags = self->flags + self->count;
      hk_byte_range inside;
      now = HK_MIN(count - done, HK_MASKED_AT_ONCE - self->count);
      const uint8_t *sites =
          hk_occupancy_apply(&rule, &hk_simd_kernels_portable,
                             (const char *)elements + done * rule.dtype.bytes, now, flags, &inside);
      HK_TRY(hk_region_apply(before, self->made.period + self->count, sites, now, inside, flags));
      self->count += now;
      HK_TRY(self->count == HK_MASKED_AT_ONCE ? store_flags(self) : HK_OK);
    }
  }
  return HK_OK;
}

hk_status hk_region_narrow(hk_region *region, hk_volume **mask, const hk_volume_form *whole,
                           const hk_crop *crop, hk_stop *stop) {
  builder self = {0};
  uint64_t sites;
  HK_TRY(fit_mask(mask, whole, crop));
  HK_TRY(hk_volume_sites(&(*mask)->contents.form, &sites));
  if (sites < region->period)
    return hk_fail(HK_BAD_INPUT, "the second mask must have as many axes as the first");
  if ((*mask)->contents.form.fortran_order)
    HK_TRY(hk_volume_copy(mask, stop));
  return replace_by(&self, add_mask(&self, region, *mask, stop), region);
}

hk_status hk_region_warn_of_ends(hk_region *region, const hk_volume_form *form) {
  uint64_t sites;
  HK_TRY(hk_volume_sites(form, &sites));
  if (region->period > 0 && region->inside == 0)
    hk_warn("the mask is zero everywhere, so the sample has no sites");
  for (int end = 0; end < 2 && region->inside > 0 && region->period == sites; end++) {
    const uint64_t slice = sites / form->shape[0], first = end ? sites - slice : 0;
    uint8_t flags[HK_MASKED_AT_ONCE] = {0};
    bool found = false;
    for (uint64_t done = 0, now; done < slice && !found; done += now) {
      now = HK_MIN(slice - done, HK_MASKED_AT_ONCE);
      HK_TRY(hk_region_apply(region, first + done, flags, now, (hk_byte_range){0, 1}, flags));
      found = memchr(flags, 1, now);
    }
    if (!found) {
      hk_warn("the mask is empty in the %s slice, so nothing can span axis 0; use --crop to leave "
              "out the slices beyond the sample",
              end ? "last" : "first");
      break;
    }
  }
  return HK_OK;
}

/* Gives a byte that is not zero for each site of the region, within one period. */
static hk_status unpack(hk_region *region, uint64_t first, size_t count, uint8_t *inside) {
  uint8_t bits[HK_MASKED_AT_ONCE / 8 + 1];
  uint64_t spread[HK_COUNT(bits)];
  const size_t bytes = hk_ceil_div(first % 8 + count, 8);
  HK_TRY(hk_spool_read(&region->bits, first / 8, bits, bytes));
  for (size_t i = 0; i < bytes; i++)
    spread[i] = bits[i] * 0x0101010101010101U & 0x8040201008040201U;
  memcpy(inside, (const uint8_t *)spread + first % 8, count);
  return HK_OK;
}

hk_status hk_region_apply(hk_region *region, uint64_t first, const uint8_t *sites, size_t count,
                          hk_byte_range occupied, uint8_t *flags) {
  uint8_t inside[HK_MASKED_AT_ONCE];
  memset(inside, 1, count);
  for (size_t done = 0, now; done < count && region->period > 0; done += now) {
    const uint64_t within = (first + done) % region->period;
    now = HK_MIN(count - done, region->period - within);
    HK_TRY(unpack(region, within, now, inside + done));
  }
  for (size_t i = 0; i < count; i++)
    inside[i] = (inside[i] != 0) & ((uint8_t)(sites[i] - occupied.low) <= occupied.span);
  memcpy(flags, inside, count);
  return HK_OK;
}

void hk_region_free(hk_region *region) {
  hk_spool_free(&region->bits);
  *region = (hk_region){0};
}
