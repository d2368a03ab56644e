#include "volume/copy.h"

#include "io/spooled.h"
#include "volume/transpose.h"

enum { TRANSPOSER_BYTES = 1 << 26 };

typedef struct {
  hk_spool spool;
  hk_transposer transposer;
  size_t bytes; /* of an element */
} copier;

static hk_status put_aside(void *context, const void *elements, size_t count) {
  copier *self = context;
  return hk_spool_append(&self->spool, elements, count * self->bytes);
}

static hk_status fill(copier *self, hk_volume *volume, hk_stop *stop) {
  const hk_volume_form *form = &volume->contents.form;
  uint64_t sites;
  HK_TRY(hk_volume_sites(form, &sites));
  const bool turns = form->fortran_order && form->dim > 1 && sites > 0;
  if (turns)
    HK_TRY(hk_lattice_box(hk_lattice_type_of(form->dim), form->shape, &self->transposer.lattice));
  self->transposer.lattice.value_bytes = form->dtype.bytes;
  for (size_t count = 1; count > 0;) {
    const void *elements;
    HK_TRY(hk_stop_check(stop));
    HK_TRY(volume->read(volume, &elements, &count));
    if (count > 0)
      HK_TRY(turns ? hk_transposer_push_values(&self->transposer, elements, count)
                   : put_aside(self, elements, count));
  }
  return turns ? hk_transposer_drain(&self->transposer, put_aside, self) : HK_OK;
}

hk_status hk_volume_copy(hk_volume **volume, hk_stop *stop) {
  if (hk_has_twins(*volume))
    return HK_OK;
  const hk_contents contents = (*volume)->contents;
  copier self = {.transposer.memory = TRANSPOSER_BYTES, .bytes = contents.form.dtype.bytes};
  hk_status status = fill(&self, *volume, stop);
  hk_transposer_free(&self.transposer);
  if (status == HK_OK) {
    hk_volume_close(volume);
    status = hk_spooled_open(&contents, &self.spool, volume);
  }
  hk_spool_free(&self.spool);
  return status;
}
