#include "io/formats/tiff_twins.h"

#include <string.h>
#include <unistd.h>

#include "io/elements.h"

enum { ROOM = 512, STRIP_OFFSETS = 273, LONG = 4, LONG8 = 16 };

typedef struct {
  uint8_t bytes[ROOM];
  size_t length; /* of its count and entries */
  uint64_t pixels, next;
} directory;

static uint64_t number_at(hk_tiff_file file, const uint8_t *place, unsigned bytes) {
  return hk_element_bits((hk_dtype){'u', bytes, file.big_endian}, place);
}

/* Description, resolutions, page number, software and date. */
static bool is_remark(uint64_t tag) {
  return tag == 270 || tag == 282 || tag == 283 || tag == 297 || tag == 305 || tag == 306;
}

/* Clears what may differ. An entry has a tag, a type, a count and a value. */
static bool read_directory(hk_tiff_file file, uint64_t offset, directory *own) {
  const unsigned word = file.big ? 8 : 4, head = file.big ? 8 : 2, entry_bytes = 4 + 2 * word;
  const ssize_t got = pread(file.descriptor, own->bytes, ROOM, (off_t)offset);
  if (got < (ssize_t)head)
    return false;
  own->length = head + HK_MIN(number_at(file, own->bytes, head), ROOM) * entry_bytes;
  own->pixels = 0;
  if (own->length + word > (size_t)got)
    return false;
  own->next = number_at(file, own->bytes + own->length, word);
  for (uint8_t *entry = own->bytes + head; entry < own->bytes + own->length; entry += entry_bytes) {
    const uint64_t tag = number_at(file, entry, 2), type = number_at(file, entry + 2, 2);
    if (tag == STRIP_OFFSETS && number_at(file, entry + 4, word) == 1 &&
        (type == LONG || (type == LONG8 && file.big)))
      own->pixels = number_at(file, entry + 4 + word, type == LONG ? 4 : 8);
    if (tag == STRIP_OFFSETS || is_remark(tag))
      memset(entry + 4, 0, 2 * word);
  }
  return own->pixels > 0;
}

bool hk_tiff_list_twins(hk_tiff_file file, uint64_t offset, hk_buffer *twins) {
  directory model, own;
  if (!read_directory(file, offset, &model))
    return false;
  for (uint64_t next = model.next; next != 0; offset = next, next = own.next)
    if (next <= offset || !read_directory(file, next, &own) || own.length != model.length ||
        memcmp(own.bytes, model.bytes, own.length) != 0 ||
        hk_buffer_append(twins, &(hk_tiff_twin){next, own.pixels}, sizeof(hk_tiff_twin)) != HK_OK)
      return false;
  return true;
}
