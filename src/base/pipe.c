#include "base/pipe.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/arith.h"

enum { POLL_MS = 50, POLLS_AFTER_STOP = 20 };

int hk_above_standard_streams(int descriptor) {
  if (descriptor < 0 || descriptor > STDERR_FILENO)
    return descriptor;
  const int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(descriptor);
  return moved;
}

int hk_pipe_open(const char *path, hk_stop *stop) {
  struct stat status;
  const bool is_fifo = stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
  for (;;) {
    const int descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | (is_fifo ? O_NONBLOCK : 0));
    if (descriptor >= 0 || !is_fifo || errno != ENXIO)
      return hk_above_standard_streams(descriptor);
    if (hk_stop_requested(stop)) {
      errno = EINTR;
      return -1;
    }
    poll(NULL, 0, POLL_MS);
  }
}

static bool wait_for_room(int descriptor, hk_stop *stop) {
  struct pollfd pipe = {descriptor, POLLOUT, 0};
  for (int polls = 0; polls < POLLS_AFTER_STOP; polls += hk_stop_requested(stop))
    if (poll(&pipe, 1, POLL_MS) > 0)
      return true;
  errno = EINTR;
  return false;
}

/* A pipe that has room takes PIPE_BUF bytes without blocking. O_NONBLOCK would allow more, but on a
 * descriptor that was inherited it would also change other processes' writes. */
bool hk_pipe_write(int descriptor, const void *data, size_t bytes, hk_stop *stop) {
  for (size_t done = 0; done < bytes;) {
    if (!wait_for_room(descriptor, stop))
      return false;
    const ssize_t written =
        write(descriptor, (const char *)data + done, HK_MIN(bytes - done, PIPE_BUF));
    if (written < 0 && errno != EINTR && errno != EAGAIN)
      return false;
    done += (size_t)HK_MAX(written, 0);
  }
  return true;
}

typedef struct {
  int descriptor;
  hk_stop *stop;
  int error; /* of the first write that failed; later writes fail at once */
} stream_state;

static ssize_t write_stream(void *cookie, const char *data, size_t bytes) {
  stream_state *state = cookie;
  if (!state->error && hk_pipe_write(state->descriptor, data, bytes, state->stop))
    return (ssize_t)bytes;
  errno = state->error = state->error ? state->error : errno;
  return 0;
}

static int close_stream(void *cookie) {
  free(cookie);
  return 0;
}

FILE *hk_pipe_stream(int descriptor, hk_stop *stop) {
  stream_state *state = malloc(sizeof *state);
  if (!state)
    return NULL;
  *state = (stream_state){descriptor, stop, 0};
  FILE *stream = fopencookie(state, "w",
                             (cookie_io_functions_t){.write = write_stream, .close = close_stream});
  if (!stream)
    free(state);
  else if (isatty(descriptor))
    setvbuf(stream, NULL, _IOLBF, BUFSIZ);
  return stream;
}
