/* From stored elements to the values that the file means by them. */
#include <string.h>

#include "io/elements.h"
#include "io/reading/layer.h"

static hk_status read_scaled(hk_volume *volume, const void **elements, size_t *count) {
  hk_layer *self = (hk_layer *)volume;
  const hk_contents *stored = &self->below->contents;
  HK_TRY(self->below->read(self->below, elements, count));
  HK_TRY(hk_buffer_reserve(&self->out, *count * sizeof(double), NULL));
  double *values = self->out.data;
  const double slope = stored->slope, offset = stored->offset;
  hk_elements_to_doubles(stored->form.dtype, *elements, *count, values);
  for (size_t i = 0, end = *count; i < end; i++)
    values[i] = slope * values[i] + offset;
  *elements = values;
  return HK_OK;
}

static hk_status read_signed(hk_volume *volume, const void **elements, size_t *count) {
  hk_layer *self = (hk_layer *)volume;
  const uint16_t sign = volume->contents.form.dtype.big_endian ? 0x80 : 0x8000;
  HK_TRY(self->below->read(self->below, elements, count));
  HK_TRY(hk_buffer_reserve(&self->out, *count * sizeof sign, NULL));
  uint16_t *values = self->out.data;
  if (*count > 0)
    memcpy(values, *elements, *count * sizeof sign);
  for (size_t i = 0, end = *count; i < end; i++)
    values[i] ^= sign;
  *elements = values;
  return HK_OK;
}

hk_status hk_apply_scale(hk_volume **volume) {
  const hk_contents *stored = &(*volume)->contents;
  hk_dtype dtype = stored->form.dtype;
  if (!stored->scaled || (stored->slope == 1 && stored->offset == 0))
    return HK_OK;
  const bool is_signed =
      dtype.kind == 'u' && dtype.bytes == 2 && stored->slope == 1 && stored->offset == INT16_MIN;
  HK_TRY(hk_layer_add(volume, sizeof(hk_layer), is_signed ? read_signed : read_scaled));
  dtype.kind = 'i';
  (*volume)->contents.form.dtype = is_signed ? dtype : (hk_dtype){'f', sizeof(double), false};
  (*volume)->contents.scaled = false;
  return HK_OK;
}
