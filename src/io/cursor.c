#include "io/cursor.h"

enum { WORTH_SEEKING = 1 << 18 };

static hk_status seek_if_it_pays(hk_cursor *cursor, uint64_t element) {
  const uint64_t end = cursor->first + cursor->count;
  const bool is_far = element > end + WORTH_SEEKING && !cursor->seeks_in_vain;
  if (!cursor->volume->seek || (cursor->count > 0 && element >= cursor->first && !is_far))
    return HK_OK;
  cursor->first = element;
  cursor->count = 0;
  HK_TRY(cursor->volume->seek(cursor->volume, &cursor->first));
  cursor->seeks_in_vain |= is_far && cursor->first + WORTH_SEEKING < end;
  return HK_OK;
}

hk_status hk_cursor_read(hk_cursor *cursor, uint64_t first, const void **elements, size_t *count) {
  HK_TRY(seek_if_it_pays(cursor, first));
  while (first >= cursor->first + cursor->count) {
    cursor->first += cursor->count;
    cursor->count = 0;
    HK_TRY(cursor->volume->read(cursor->volume, elements, &cursor->count));
    if (cursor->count == 0)
      return hk_fail(HK_FAILED, "the volume has changed since it was first opened");
    cursor->elements = *elements;
  }
  const size_t skipped = first - cursor->first;
  *elements = cursor->elements + skipped * cursor->volume->contents.form.dtype.bytes;
  *count = HK_MIN(*count, cursor->count - skipped);
  return HK_OK;
}
