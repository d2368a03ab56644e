#include "volume/formats/plain.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PIECE_BYTES = 1 << 17, PIPE_BYTES = 1 << 20 };

typedef struct {
  hk_volume volume;
  int descriptor;
  hk_stop *stop;
  bool exact;
  hk_u128 expected, taken; /* bytes */
  size_t early_bytes;
  uint64_t piece[PIECE_BYTES / sizeof(uint64_t)];
} plain_volume;

hk_status hk_read_fully(int descriptor, void *data, size_t bytes, hk_stop *stop, size_t *got) {
  for (*got = 0; *got < bytes;) {
    HK_TRY(hk_stop_check(stop));
    const ssize_t now = read(descriptor, (char *)data + *got, bytes - *got);
    if (now == 0)
      break;
    if (now < 0 && errno != EINTR)
      return hk_fail(errno == EISDIR ? HK_BAD_INPUT : HK_FAILED, "%s", strerror(errno));
    *got += now > 0 ? (size_t)now : 0;
  }
  return HK_OK;
}

static hk_status wrong_size(const plain_volume *self, const char *how_many, hk_u128 found) {
  return hk_fail(HK_BAD_INPUT, "its shape and type need %s bytes of data, but it has %s%s%s",
                 hk_format_u128(self->expected).text, how_many, hk_format_u128(found).text,
                 found < self->expected ? "; was it cut short?" : "");
}

static hk_status read_piece(hk_volume *volume, void **elements, size_t *count) {
  plain_volume *self = (plain_volume *)volume;
  const size_t wanted = (size_t)HK_MIN(self->expected - self->taken, PIECE_BYTES);
  /* At the end, one byte more shows whether anything follows. */
  const size_t asked = wanted > 0 ? wanted : self->exact;
  size_t got = 0;
  if (asked > self->early_bytes)
    HK_TRY(hk_read_fully(self->descriptor, (char *)self->piece + self->early_bytes,
                         asked - self->early_bytes, self->stop, &got));
  got += self->early_bytes;
  self->early_bytes = 0;
  if (got < wanted)
    return wrong_size(self, "only ", self->taken + got);
  if (got > wanted)
    return wrong_size(self, "more than ", self->expected);
  self->taken += got;
  *elements = self->piece;
  *count = got / volume->form.dtype.bytes;
  return HK_OK;
}

static void close_plain(hk_volume *volume) {
  close(((plain_volume *)volume)->descriptor);
  free(volume);
}

static hk_status check_size(plain_volume *self) {
  uint64_t sites;
  struct stat status;
  HK_TRY(hk_volume_sites(&self->volume.form, &sites));
  self->expected = (hk_u128)sites * self->volume.form.dtype.bytes;
  const off_t position = lseek(self->descriptor, 0, SEEK_CUR);
  if (position < 0 || fstat(self->descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
#ifdef F_SETPIPE_SZ
    fcntl(self->descriptor, F_SETPIPE_SZ, PIPE_BYTES);
#endif
    return HK_OK;
  }
  const uint64_t found = (uint64_t)HK_MAX(status.st_size - position, 0) + self->early_bytes;
  if (found < self->expected)
    return wrong_size(self, "only ", found);
  return self->exact && found > self->expected ? wrong_size(self, "", found) : HK_OK;
}

hk_status hk_plain_volume_open(int descriptor, const hk_volume_form *form, const void *early,
                               size_t early_bytes, bool exact, hk_stop *stop, hk_volume **volume) {
  plain_volume *self = calloc(1, sizeof *self);
  if (!self) {
    close(descriptor);
    return hk_out_of_memory();
  }
  self->volume = (hk_volume){read_piece, close_plain, *form};
  self->descriptor = descriptor;
  self->stop = stop;
  self->exact = exact;
  self->early_bytes = early_bytes;
  if (early_bytes > 0)
    memcpy(self->piece, early, early_bytes);
  const hk_status status = check_size(self);
  if (status == HK_OK)
    *volume = &self->volume;
  else
    close_plain(&self->volume);
  return status;
}
