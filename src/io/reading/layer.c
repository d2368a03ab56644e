#include "io/reading/layer.h"

#include <stdlib.h>

static void close_layer(hk_volume *volume) {
  hk_layer *self = (hk_layer *)volume;
  self->below->close(self->below);
  hk_buffer_release(&self->out, NULL);
  hk_buffer_release(&self->held, NULL);
  free(self);
}

static hk_status seek_below(hk_volume *volume, uint64_t *element) {
  hk_volume *below = ((hk_layer *)volume)->below;
  return below->seek(below, element);
}

hk_status hk_layer_add(hk_volume **volume, size_t bytes,
                       hk_status (*read)(hk_volume *, const void **, size_t *)) {
  hk_layer *self = calloc(1, bytes);
  if (!self)
    return hk_out_of_memory();
  self->volume = (hk_volume){read, close_layer, (*volume)->contents,
                             (*volume)->seek ? seek_below : NULL, NULL};
  self->below = *volume;
  *volume = &self->volume;
  return HK_OK;
}
