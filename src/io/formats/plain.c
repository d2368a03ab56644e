#include "io/formats/plain.h"

#include <stdlib.h>

#include "base/log.h"

enum { PIECE_BYTES = 1 << 17 };

typedef struct {
  hk_volume volume;
  hk_input *input;
  hk_rest rest;
  uint64_t start;
  hk_u128 expected, taken; /* bytes */
  uint64_t piece[PIECE_BYTES / sizeof(uint64_t)];
} plain_volume;

static hk_status wrong_size(const hk_volume_form *form, hk_u128 expected, const char *how_many,
                            hk_u128 found) {
  return hk_fail(HK_BAD_INPUT,
                 "its shape and type (%s, %s) need %s bytes of data, but it has %s%s%s",
                 hk_volume_shape_name(form).text, hk_dtype_name(form->dtype).text,
                 hk_format_u128(expected).text, how_many, hk_format_u128(found).text,
                 found < expected ? "; was it cut short?" : "");
}

/* Reading to the end also makes an archive check its sum. */
static hk_status check_end(plain_volume *self) {
  size_t got = 0;
  if (self->rest != HK_IGNORE_REST)
    HK_TRY(hk_input_read(self->input, self->piece, 1, &got));
  if (got > 0 && self->rest == HK_REFUSE_REST)
    return wrong_size(&self->volume.contents.form, self->expected, "more than ", self->expected);
  if (got > 0)
    hk_warn("the file holds more than the %s bytes of data that its header describes; the rest is "
            "ignored",
            hk_format_u128(self->expected).text);
  return HK_OK;
}

static hk_status read_piece(hk_volume *volume, const void **elements, size_t *count) {
  plain_volume *self = (plain_volume *)volume;
  const hk_volume_form *form = &volume->contents.form;
  const size_t wanted = (size_t)HK_MIN(self->expected - self->taken, PIECE_BYTES);
  size_t got = 0;
  HK_TRY(wanted > 0 ? hk_input_read(self->input, self->piece, wanted, &got) : check_end(self));
  if (got < wanted)
    return wrong_size(form, self->expected, "only ", self->taken + got);
  self->taken += got;
  *elements = self->piece;
  *count = got / form->dtype.bytes;
  return HK_OK;
}

static hk_status seek_plain(hk_volume *volume, uint64_t *element) {
  plain_volume *self = (plain_volume *)volume;
  self->taken = (hk_u128)*element * volume->contents.form.dtype.bytes;
  return hk_input_seek(self->input, self->start + (uint64_t)self->taken);
}

static void close_plain(hk_volume *volume) {
  hk_input_close(((plain_volume *)volume)->input);
  free(volume);
}

static hk_status data_bytes(const hk_volume_form *form, hk_u128 *bytes) {
  uint64_t sites;
  HK_TRY(hk_volume_sites(form, &sites));
  *bytes = (hk_u128)sites * form->dtype.bytes;
  return HK_OK;
}

hk_status hk_plain_open(hk_source *source, const hk_contents *contents, hk_rest rest,
                        hk_volume **volume) {
  hk_input *input = source->input;
  const uint64_t left = hk_input_left(input);
  hk_u128 expected;
  HK_TRY(data_bytes(&contents->form, &expected));
  if (left < expected)
    return wrong_size(&contents->form, expected, input->exact ? "only " : "at most ", left);
  if (left > expected && input->exact && rest == HK_REFUSE_REST)
    return wrong_size(&contents->form, expected, "", left);
  plain_volume *self = malloc(sizeof *self);
  if (!self)
    return hk_out_of_memory();
  self->volume =
      (hk_volume){read_piece, close_plain, *contents, input->shareable ? seek_plain : NULL, NULL};
  self->start = input->taken;
  self->input = input;
  self->rest = rest;
  self->expected = expected;
  self->taken = 0;
  source->input = NULL;
  *volume = &self->volume;
  return HK_OK;
}

hk_status hk_plain_open_behind(hk_source *source, const hk_contents *contents, int64_t header,
                               hk_volume **volume) {
  const uint64_t left = hk_input_left(source->input);
  hk_u128 expected;
  HK_TRY(data_bytes(&contents->form, &expected));
  if (header < 0 && !source->input->exact)
    return hk_fail(HK_BAD_INPUT, "its data are to be counted from the end, which cannot be done in "
                                 "a pipe or while unpacking");
  HK_TRY(hk_input_skip(source->input,
                       header < 0 ? left - (uint64_t)HK_MIN(expected, left) : (uint64_t)header,
                       "what comes before its data"));
  return hk_plain_open(source, contents, HK_WARN_OF_REST, volume);
}
