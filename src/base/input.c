#include "base/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/arith.h"
#include "base/spool.h"

enum { PIPE_BYTES = 1 << 20, COPY_BYTES = 1 << 16, PATIENCE_MS = 50 };

typedef struct {
  hk_input input;
  int descriptor;
} file_input;

/* A signal interrupts only one thread, so a stop must also be looked for. */
static hk_status wait_for_pipe(const file_input *self) {
  struct pollfd pipe = {self->descriptor, POLLIN, 0};
  for (int ready; (ready = poll(&pipe, 1, PATIENCE_MS)) == 0 || (ready < 0 && errno == EINTR);)
    HK_TRY(hk_stop_check(self->input.stop));
  return HK_OK;
}

static hk_status fill(hk_input *input, void *data, size_t bytes, size_t *got) {
  ssize_t now;
  if (!input->exact)
    HK_TRY(wait_for_pipe((file_input *)input));
  while ((now = read(((file_input *)input)->descriptor, data, bytes)) < 0) {
    if (errno != EINTR)
      return hk_fail(errno == EISDIR ? HK_BAD_INPUT : HK_FAILED, "%s", strerror(errno));
    HK_TRY(hk_stop_check(input->stop));
  }
  *got = (size_t)now;
  return HK_OK;
}

static void close_file(hk_input *input) {
  close(((file_input *)input)->descriptor);
  free(input);
}

/* Takes over the descriptor. */
static hk_status adopt(int descriptor, hk_stop *stop, hk_input **input) {
  file_input *self = malloc(sizeof *self);
  struct stat status;
  if (!self) {
    close(descriptor);
    return hk_out_of_memory();
  }
  const off_t position = lseek(descriptor, 0, SEEK_CUR);
  const bool regular = position >= 0 && fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
  *self = (file_input){{fill, close_file, stop, regular && position == 0 ? descriptor : -1,
                        regular ? (uint64_t)HK_MAX(status.st_size - position, 0) : UINT64_MAX,
                        .exact = regular},
                       descriptor};
#ifdef F_SETPIPE_SZ
  if (!regular)
    fcntl(descriptor, F_SETPIPE_SZ, PIPE_BYTES);
#endif
  *input = &self->input;
  return HK_OK;
}

hk_status hk_input_open(const char *path, hk_stop *stop, hk_input **input) {
  /* O_NONBLOCK leaves the wait for a named pipe's writer to wait_for_pipe, which can be stopped. */
  const int descriptor =
      strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0)
    return hk_fail(HK_BAD_INPUT, "%s", strerror(errno));
  if (strcmp(path, "-") != 0)
    fcntl(descriptor, F_SETFL, 0);
  HK_TRY(adopt(descriptor, stop, input));
  (*input)->shareable = (*input)->descriptor >= 0 && strcmp(path, "-") != 0;
  return HK_OK;
}

void hk_input_close(hk_input *input) {
  if (input)
    input->close(input);
}

/* Adds to `*got`. */
static hk_status fill_fully(hk_input *input, uint8_t *data, size_t bytes, size_t *got) {
  for (size_t now = 1; *got < bytes && now > 0; *got += now) {
    HK_TRY(hk_stop_check(input->stop));
    HK_TRY(input->fill(input, data + *got, bytes - *got, &now));
  }
  return HK_OK;
}

hk_status hk_input_peek(hk_input *input, hk_peek *next) {
  input->ahead_end -= input->ahead_start;
  memmove(input->ahead, input->ahead + input->ahead_start, input->ahead_end);
  input->ahead_start = 0;
  HK_TRY(fill_fully(input, input->ahead, sizeof input->ahead, &input->ahead_end));
  *next = (hk_peek){input->ahead, input->ahead_end};
  return HK_OK;
}

hk_status hk_input_read(hk_input *input, void *data, size_t bytes, size_t *got) {
  hk_peek next;
  if (bytes < sizeof input->ahead && bytes > input->ahead_end - input->ahead_start)
    HK_TRY(hk_input_peek(input, &next));
  *got = HK_MIN(bytes, input->ahead_end - input->ahead_start);
  memcpy(data, input->ahead + input->ahead_start, *got);
  input->ahead_start += *got;
  HK_TRY(fill_fully(input, data, bytes, got));
  input->taken += *got;
  return HK_OK;
}

static hk_status ends_inside(const char *what) {
  return hk_fail(HK_BAD_INPUT, "it ends inside %s; was it cut short?", what);
}

hk_status hk_input_take(hk_input *input, void *data, size_t bytes, const char *what) {
  size_t got;
  HK_TRY(hk_input_read(input, data, bytes, &got));
  return got == bytes ? HK_OK : ends_inside(what);
}

hk_status hk_input_skip(hk_input *input, uint64_t bytes, const char *what) {
  if (bytes > hk_input_left(input))
    return ends_inside(what);
  if (input->descriptor >= 0)
    return hk_input_seek(input, input->taken + bytes);
  for (size_t now; bytes > 0; bytes -= now) {
    uint8_t unused[COPY_BYTES];
    now = HK_MIN(bytes, sizeof unused);
    HK_TRY(hk_input_take(input, unused, now, what));
  }
  return HK_OK;
}

hk_status hk_input_seek(hk_input *input, uint64_t offset) {
  input->taken = offset;
  input->ahead_start = input->ahead_end = 0;
  return lseek(input->descriptor, (off_t)offset, SEEK_SET) >= 0
             ? HK_OK
             : hk_fail(HK_BAD_INPUT, "%s", strerror(errno));
}

static hk_status copy_to_file(hk_input *input, hk_spool *spool, hk_input **copy) {
  int descriptor;
  for (size_t got = 1; got > 0;) {
    uint8_t piece[COPY_BYTES];
    HK_TRY(hk_input_read(input, piece, sizeof piece, &got));
    HK_TRY(hk_spool_append(spool, piece, got));
  }
  HK_TRY(hk_spool_as_file(spool, &descriptor));
  return adopt(descriptor, input->stop, copy);
}

hk_status hk_input_make_file(hk_input **input) {
  if ((*input)->descriptor >= 0)
    return HK_OK;
  hk_spool spool = {0};
  hk_input *copy;
  const hk_status status = copy_to_file(*input, &spool, &copy);
  hk_spool_free(&spool);
  if (status == HK_OK) {
    hk_input_close(*input);
    *input = copy;
  }
  return status;
}
