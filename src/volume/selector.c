#include "volume/selector.h"

#include <string.h>

hk_status hk_selector_start(hk_selector *selector, const hk_labelling_request *request) {
  const hk_label_options *options = &request->label_options;
  selector->rule = hk_occupancy_rule(request->form.dtype, &options->condition);
  selector->region = request->region;
  selector->site = 0;
  selector->phases = options->phases;
  selector->keeps_value_range = request->from_files;
  selector->value_range = (hk_value_range){request->form.dtype, .label_options = options};
  return hk_simd_choose(request->settings.simd, &selector->kernels);
}

static bool any_within(const uint8_t *sites, size_t count, hk_byte_range range) {
  uint8_t nearest = UINT8_MAX;
  for (size_t i = 0; i < count; i++)
    nearest = HK_MIN(nearest, (uint8_t)(sites[i] - range.low));
  return nearest <= range.span;
}

/* Phases are told apart by their bits, and -0 has others than 0. */
static const void *with_one_zero(hk_selector *self, const void *elements, size_t count) {
  const hk_dtype dtype = self->rule.dtype;
  if (dtype.kind != 'f' || !self->rule.takes_zero)
    return elements;
  const uint64_t minus_zero = dtype.big_endian ? 0x80 : UINT64_C(0x80) << 8 * (dtype.bytes - 1);
  char *copy = memcpy(self->values, elements, count * dtype.bytes);
  for (size_t i = 0; i < count; i++)
    if (memcmp(copy + i * dtype.bytes, &minus_zero, dtype.bytes) == 0)
      memset(copy + i * dtype.bytes, 0, dtype.bytes);
  return self->values;
}

const uint8_t *hk_select(hk_selector *selector, const void *elements, size_t count,
                         hk_byte_range *occupied) {
  const uint8_t *sites = hk_occupancy_apply(&selector->rule, selector->kernels, elements, count,
                                            selector->flags, occupied);
  hk_value_range *value_range = &selector->value_range;
  if (selector->keeps_value_range) {
    value_range->found_any = value_range->found_any || any_within(sites, count, *occupied);
    if (hk_value_range_matters(value_range))
      hk_value_range_add(value_range, elements, count);
  }
  return sites;
}

hk_status hk_push_selected(hk_selector *selector, const uint8_t *sites, const void *values,
                           size_t count, hk_byte_range occupied, hk_stream *stream) {
  const uint64_t first = selector->site;
  selector->site += count;
  if (!selector->region)
    return hk_stream_push(stream, sites, values, count, occupied);
  HK_TRY(hk_region_apply(selector->region, first, sites, count, occupied, selector->flags));
  return hk_stream_push(stream, selector->flags, values, count, HK_NON_ZERO);
}

hk_status hk_select_into(hk_selector *selector, const void *elements, size_t count,
                         hk_stream *stream) {
  for (size_t done = 0; done < count; done += HK_SELECTED_AT_ONCE) {
    const char *block = (const char *)elements + done * selector->rule.dtype.bytes;
    const size_t now = HK_MIN(HK_SELECTED_AT_ONCE, count - done);
    hk_byte_range occupied;
    const uint8_t *sites = hk_select(selector, block, now, &occupied);
    HK_TRY(hk_push_selected(selector, sites,
                            selector->phases ? with_one_zero(selector, block, now) : NULL, now,
                            occupied, stream));
  }
  return HK_OK;
}
