#include "io/spooled.h"

#include <stdlib.h>

enum { PIECE_BYTES = 1 << 17 };

typedef struct {
  hk_volume volume;
  hk_spool own, *spool; /* a twin borrows the spool */
  uint64_t next, sites;
  uint64_t piece[PIECE_BYTES / sizeof(uint64_t)];
} spooled;

static hk_status read_spooled(hk_volume *volume, const void **elements, size_t *count) {
  spooled *self = (spooled *)volume;
  const size_t bytes = volume->contents.form.dtype.bytes;
  *elements = self->piece;
  *count = HK_MIN(self->sites - self->next, PIECE_BYTES / bytes);
  self->next += *count;
  return *count > 0 ? hk_spool_read(self->spool, (self->next - *count) * bytes, self->piece,
                                    *count * bytes)
                    : HK_OK;
}

static void close_spooled(hk_volume *volume) {
  hk_spool_free(&((spooled *)volume)->own);
  free(volume);
}

static hk_status seek_spooled(hk_volume *volume, uint64_t *element) {
  ((spooled *)volume)->next = *element;
  return HK_OK;
}

static hk_status make_twin(hk_volume *volume, hk_volume **twin) {
  HK_TRY(hk_spooled_open(&volume->contents, &(hk_spool){0}, twin));
  ((spooled *)*twin)->spool = ((spooled *)volume)->spool;
  return HK_OK;
}

hk_status hk_spooled_open(const hk_contents *contents, hk_spool *spool, hk_volume **volume) {
  uint64_t sites;
  HK_TRY(hk_volume_sites(&contents->form, &sites));
  spooled *self = malloc(sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->volume = (hk_volume){read_spooled, close_spooled, *contents, seek_spooled, make_twin};
  self->volume.contents.form.fortran_order = false;
  self->own = *spool;
  self->spool = &self->own;
  self->next = 0;
  self->sites = sites;
  *spool = (hk_spool){0};
  *volume = &self->volume;
  return HK_OK;
}
