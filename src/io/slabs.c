#include "io/slabs.h"

#include <stdlib.h>

typedef struct {
  hk_volume volume;
  hk_slab_reader *reader;
  void *context;
  uint64_t next, slice_sites;
} slabs;

static hk_status read_slab(hk_volume *volume, const void **elements, size_t *count) {
  slabs *self = (slabs *)volume;
  const uint64_t left = volume->contents.form.shape[0] - self->next;
  uint64_t slices = 0;
  *count = 0;
  *elements = NULL;
  if (left == 0 || self->slice_sites == 0)
    return HK_OK;
  if (self->reader(self->context, self->next, elements, &slices) != 0)
    return hk_fail(HK_STOPPED, "the reader of slabs has stopped the call");
  if (!*elements || slices == 0 || slices > left)
    return hk_fail(HK_BAD_INPUT, "the reader of slabs gave %s slices, where %s were left",
                   hk_format_u128(*elements ? slices : 0).text, hk_format_u128(left).text);
  self->next += slices;
  *count = slices * self->slice_sites;
  return HK_OK;
}

static hk_status seek_slab(hk_volume *volume, uint64_t *element) {
  slabs *self = (slabs *)volume;
  self->next = *element / self->slice_sites;
  *element = self->next * self->slice_sites;
  return HK_OK;
}

static void close_slabs(hk_volume *volume) {
  free(volume);
}

hk_status hk_slabs_open(const hk_volume_form *form, hk_slab_reader *reader, void *context,
                        hk_volume **volume) {
  uint64_t sites;
  HK_TRY(hk_volume_sites(form, &sites));
  slabs *self = malloc(sizeof *self);
  if (!self)
    return hk_out_of_memory();
  *self = (slabs){{read_slab, close_slabs, {.form = *form}, seek_slab, NULL},
                  reader,
                  context,
                  .slice_sites = sites / HK_MAX(form->shape[0], 1)};
  *volume = &self->volume;
  return HK_OK;
}
