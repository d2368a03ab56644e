#include "io/reading/parts.h"

#include <stdlib.h>

#include "base/arith.h"
#include "io/reading/series.h"

typedef struct {
  hk_volume *twin;
  /* The piece in hand. */
  const char *elements;
  uint64_t first;
  size_t count;
  hk_survey survey;
} cursor;

static hk_status open_cursor(const hk_parts *parts, void **reader) {
  cursor *own = *reader = calloc(1, sizeof *own);
  if (!own)
    return hk_out_of_memory();
  own->survey.dtype = parts->survey->dtype;
  return hk_volume_twin(parts->volume, &own->twin);
}

static hk_status read_piece(cursor *own) {
  const void *elements = NULL;
  own->first += own->count;
  HK_TRY(own->twin->read(own->twin, &elements, &own->count));
  own->elements = elements;
  return HK_OK;
}

static hk_status move_to(cursor *own, uint64_t site) {
  if (!own->elements || site < own->first || site > own->first + own->count) {
    own->first = site;
    own->count = 0;
    HK_TRY(own->twin->seek(own->twin, &own->first));
  }
  while (site >= own->first + own->count) {
    HK_TRY(read_piece(own));
    if (own->count == 0)
      return hk_fail(HK_FAILED, "the volume has changed since it was first opened");
  }
  return HK_OK;
}

hk_status hk_parts_check_end(const hk_parts *parts) {
  cursor last = {.twin = parts->volume};
  uint64_t sites;
  HK_TRY(hk_volume_sites(&parts->volume->contents.form, &sites));
  HK_TRY(move_to(&last, sites - 1));
  return read_piece(&last);
}

hk_status hk_parts_read(void *parts, void **reader, uint64_t first, bool found_any,
                        const void **elements, size_t *count) {
  const hk_parts *self = parts;
  if (!*reader)
    HK_TRY(open_cursor(self, reader));
  cursor *own = *reader;
  HK_TRY(move_to(own, first));
  *elements = own->elements + (first - own->first) * own->survey.dtype.bytes;
  *count = HK_MIN(*count, own->first + own->count - first);
  if (self->always_surveys || !found_any)
    hk_survey_add(&own->survey, *elements, *count);
  return HK_OK;
}

void hk_parts_release(void *parts, void *reader) {
  cursor *own = reader;
  hk_survey_join(((hk_parts *)parts)->survey, &own->survey);
  if (own->twin)
    own->twin->close(own->twin);
  free(own);
}
