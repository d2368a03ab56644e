/* The records are those of PKWARE's APPNOTE, section 4.3. Only the directory at the end is sure to
 * have the sizes. */
#include "io/formats/formats.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/arith.h"
#include "base/paths.h"
#include "io/formats/inflate.h"

enum { END_BYTES = 22, LOCATOR_BYTES = 20, END64_BYTES = 56, ENTRY_BYTES = 46, LOCAL_BYTES = 30 };
enum { LONGEST_FIELD = 65535, ZIP64_FIELD = 1, ENCRYPTED = 1, STORED = 0, DEFLATED = 8 };

typedef struct {
  hk_zip_member member;
  uint64_t offset, flags, method;
  char name[256];
} entry;

static uint64_t number_at(const uint8_t *record, size_t offset, size_t bytes) {
  uint64_t number = 0;
  memcpy(&number, record + offset, bytes);
  return number;
}

static hk_status damaged(void) {
  return hk_fail(HK_BAD_INPUT, "the zip or .npz archive is damaged or cut short");
}

static hk_status take_record(hk_input *input, const char *magic, uint8_t *record, size_t bytes) {
  HK_TRY(hk_input_take(input, record, bytes, "the archive's directory"));
  return memcmp(record, magic, 4) == 0 ? HK_OK : damaged();
}

static hk_status go_to(hk_input *input, uint64_t offset) {
  return offset < input->most ? hk_input_seek(input, offset) : damaged();
}

/* Leaves the input at the first entry. */
static hk_status find_directory(hk_input *input, uint64_t *entries) {
  uint8_t tail[LOCATOR_BYTES + END_BYTES + LONGEST_FIELD], wide[END64_BYTES];
  const size_t bytes = HK_MIN(input->most, sizeof tail);
  HK_TRY(hk_input_seek(input, input->most - bytes));
  HK_TRY(hk_input_take(input, tail, bytes, "the archive's directory"));
  for (size_t after = bytes; after >= END_BYTES; after--) {
    const uint8_t *end = tail + after - END_BYTES;
    if (memcmp(end, "PK\5\6", 4) != 0)
      continue;
    *entries = number_at(end, 10, 2);
    if (end - tail < LOCATOR_BYTES || memcmp(end - LOCATOR_BYTES, "PK\6\7", 4) != 0)
      return go_to(input, number_at(end, 16, 4));
    HK_TRY(go_to(input, number_at(end - LOCATOR_BYTES, 8, 8)));
    HK_TRY(take_record(input, "PK\6\6", wide, sizeof wide));
    *entries = number_at(wide, 32, 8);
    return go_to(input, number_at(wide, 48, 8));
  }
  return damaged();
}

/* The numbers that did not fit 32 bits follow each other in one extra field. */
static void widen(entry *own, const uint8_t *extra, size_t bytes) {
  uint64_t *numbers[] = {&own->member.bytes, &own->member.packed_bytes, &own->offset};
  for (size_t at = 0, end; at + 4 <= bytes; at = end) {
    end = HK_MIN(at + 4 + number_at(extra, at + 2, 2), bytes);
    if (number_at(extra, at, 2) != ZIP64_FIELD)
      continue;
    at += 4;
    for (size_t i = 0; i < HK_COUNT(numbers) && at + 8 <= end; i++)
      if (*numbers[i] == UINT32_MAX) {
        *numbers[i] = number_at(extra, at, 8);
        at += 8;
      }
  }
}

static hk_status take_entry(hk_input *input, entry *own) {
  uint8_t record[ENTRY_BYTES], field[LONGEST_FIELD];
  HK_TRY(take_record(input, "PK\1\2", record, sizeof record));
  const size_t name_bytes = number_at(record, 28, 2), extra_bytes = number_at(record, 30, 2);
  *own = (entry){.member = {.packed_bytes = number_at(record, 20, 4),
                            .bytes = number_at(record, 24, 4),
                            .crc = (uint32_t)number_at(record, 16, 4)},
                 .offset = number_at(record, 42, 4),
                 .flags = number_at(record, 8, 2),
                 .method = number_at(record, 10, 2)};
  own->member.stored = own->method == STORED;
  HK_TRY(hk_input_take(input, field, name_bytes, "the archive's directory"));
  memcpy(own->name, field, HK_MIN(name_bytes, sizeof own->name - 1));
  HK_TRY(hk_input_take(input, field, extra_bytes, "the archive's directory"));
  widen(own, field, extra_bytes);
  return hk_input_take(input, field, number_at(record, 32, 2), "the archive's directory");
}

/* Folders do not count, nor the hidden files that macOS adds. */
static hk_status find_only_file(hk_input *input, entry *only) {
  uint64_t entries;
  bool found = false;
  HK_TRY(find_directory(input, &entries));
  for (entry own; entries > 0; entries--) {
    HK_TRY(take_entry(input, &own));
    if (strchr(".", *hk_base_name(own.name)))
      continue;
    if (found)
      return hk_fail(HK_BAD_INPUT,
                     "the archive holds several arrays or files, such as %.80s and %.80s; unzip "
                     "it, and give the one you mean or the folder of slices",
                     only->name, own.name);
    *only = own;
    found = true;
  }
  return found ? HK_OK : hk_fail(HK_BAD_INPUT, "the archive is empty");
}

hk_status hk_unzip(hk_input **input) {
  entry only = {0};
  uint8_t local[LOCAL_BYTES];
  HK_TRY(hk_input_make_file(input));
  HK_TRY(find_only_file(*input, &only));
  if (only.flags & ENCRYPTED)
    return hk_fail(HK_BAD_INPUT, "the archive is encrypted; unzip it first");
  if (only.method != STORED && only.method != DEFLATED)
    return hk_fail(HK_BAD_INPUT, "the archive is packed by method %" PRIu64 "; unzip it first",
                   only.method);
  HK_TRY(go_to(*input, only.offset));
  HK_TRY(take_record(*input, "PK\3\4", local, sizeof local));
  HK_TRY(hk_input_skip(*input, number_at(local, 26, 2) + number_at(local, 28, 2), "the archive"));
  return hk_inflate_member(input, only.member);
}
