/* Writing to pipes, terminals and sockets, whose reader may stall for ever. A write waits for the
 * reader, unless a stop is requested and the reader has taken nothing for a second. The functions
 * fail as the system's do, with errno set; it is EINTR after a stop. `stop` may be NULL. */
#ifndef HK_BASE_PIPE_H
#define HK_BASE_PIPE_H

#include <stdio.h>

#include "base/stop.h"

/* Opens a device or a pipe for appending, and waits for a named pipe's reader. Returns the
 * descriptor, or -1. */
int hk_pipe_open(const char *path, hk_stop *stop);
/* Writes all the bytes, or returns false. */
bool hk_pipe_write(int descriptor, const void *data, size_t bytes, hk_stop *stop);
/* Returns a stream that writes through hk_pipe_write, or NULL. Closing it leaves the descriptor
 * open. */
FILE *hk_pipe_stream(int descriptor, hk_stop *stop);

/* Returns the descriptor under a number above 2, or -1. In a process that has closed standard
 * error, a file would otherwise take its place and get its messages. */
int hk_above_standard_streams(int descriptor);

#endif
