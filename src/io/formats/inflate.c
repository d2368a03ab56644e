#include "io/formats/inflate.h"

#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "base/arith.h"

enum { PACKED_BYTES = 1 << 16 };
/* zlib's words for the wrapping. */
enum { BARE = -15, GZIP = 31, GZIP_OR_ZLIB = 47 };

typedef struct {
  hk_input input;
  hk_input *packed;
  z_stream stream;
  bool ended, in_zip;
  hk_zip_member member; /* counts down */
  uLong crc;
  uint8_t piece[PACKED_BYTES];
} inflater;

bool hk_zlib_available(void) {
  return true;
}

bool hk_is_gzip(hk_peek start) {
  uint8_t out[HK_PEEK_BYTES];
  z_stream trial = {.next_in = start.data,
                    .avail_in = (uInt)start.size,
                    .next_out = out,
                    .avail_out = sizeof out};
  if (start.size < 3 || memcmp(start.data, "\x1f\x8b\x08", 3) != 0 ||
      inflateInit2(&trial, GZIP) != Z_OK)
    return false;
  const int result = inflate(&trial, Z_NO_FLUSH);
  inflateEnd(&trial);
  return result == Z_STREAM_END || trial.total_out > 0;
}

static hk_status damaged(const char *why) {
  return hk_fail(HK_BAD_INPUT, "its compressed data are damaged: %s", why ? why : "cannot unpack");
}

static hk_status top_up(inflater *self) {
  size_t got;
  if (self->stream.avail_in > 0)
    return HK_OK;
  HK_TRY(hk_input_read(self->packed, self->piece, HK_MIN(PACKED_BYTES, self->member.packed_bytes),
                       &got));
  self->member.packed_bytes -= got;
  self->stream.next_in = self->piece;
  self->stream.avail_in = (uInt)got;
  return HK_OK;
}

/* Files joined with cat, and those of bgzip, are several streams in a row. */
static hk_status unpack(hk_input *input, void *data, size_t bytes, size_t *got) {
  inflater *self = (inflater *)input;
  z_stream *stream = &self->stream;
  stream->next_out = data;
  stream->avail_out = (uInt)HK_MIN(bytes, INT32_MAX);
  while (stream->next_out == data) {
    HK_TRY(hk_stop_check(input->stop));
    HK_TRY(top_up(self));
    if (self->ended && (self->in_zip || stream->avail_in == 0 || *stream->next_in != 0x1f))
      break;
    if (self->ended)
      inflateReset(stream);
    const int result = inflate(stream, Z_NO_FLUSH);
    self->ended = result == Z_STREAM_END;
    if (result == Z_BUF_ERROR)
      return hk_fail(HK_BAD_INPUT, "it ends inside its compressed data; was it cut short?");
    if (result != Z_OK && !self->ended)
      return result == Z_MEM_ERROR ? hk_out_of_memory() : damaged(stream->msg);
  }
  *got = (size_t)(stream->next_out - (Bytef *)data);
  return HK_OK;
}

static hk_status read_member(hk_input *input, void *data, size_t bytes, size_t *got) {
  inflater *self = (inflater *)input;
  hk_zip_member *member = &self->member;
  HK_TRY(member->stored ? hk_input_read(self->packed, data, HK_MIN(bytes, member->bytes), got)
                        : unpack(input, data, bytes, got));
  if (*got > member->bytes || (*got == 0 && member->bytes > 0))
    return damaged("their length is not the one recorded");
  member->bytes -= *got;
  self->crc = crc32_z(self->crc, data, *got);
  return member->bytes == 0 && self->crc != member->crc ? damaged("the checksum is wrong") : HK_OK;
}

static void close_inflater(hk_input *input) {
  inflater *self = (inflater *)input;
  inflateEnd(&self->stream);
  hk_input_close(self->packed);
  free(self);
}

static uint64_t most_from(uint64_t packed_bytes) {
  return (uint64_t)HK_MIN((hk_u128)packed_bytes * HK_MAX_DEFLATE_RATIO, UINT64_MAX);
}

/* `member` is NULL outside a zip archive. */
static hk_status wrap(hk_input **input, const hk_zip_member *member) {
  inflater *self = calloc(1, sizeof *self);
  if (!self || inflateInit2(&self->stream, member ? BARE : GZIP_OR_ZLIB) != Z_OK) {
    free(self);
    return hk_out_of_memory();
  }
  self->input = (hk_input){member ? read_member : unpack,
                           close_inflater,
                           (*input)->stop,
                           -1,
                           member ? member->bytes : most_from(hk_input_left(*input)),
                           .exact = member != NULL};
  self->packed = *input;
  self->in_zip = member != NULL;
  self->member = member ? *member : (hk_zip_member){.packed_bytes = UINT64_MAX};
  *input = &self->input;
  return HK_OK;
}

hk_status hk_inflate(hk_input **input) {
  return wrap(input, NULL);
}

hk_status hk_inflate_member(hk_input **input, hk_zip_member member) {
  if (member.packed_bytes > hk_input_left(*input) ||
      member.bytes > (member.stored ? member.packed_bytes : most_from(member.packed_bytes)))
    return hk_fail(HK_BAD_INPUT, "the archive claims more data than it can hold");
  return wrap(input, &member);
}
