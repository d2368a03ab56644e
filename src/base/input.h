/* A stream of bytes that is read in order: from a file or a pipe, or unpacked from another input.
 * Its messages do not name the file, so the caller adds that. */
#ifndef HK_BASE_INPUT_H
#define HK_BASE_INPUT_H

#include <stdbool.h>

#include "base/stop.h"

enum { HK_PEEK_BYTES = 4096 };

typedef struct hk_input hk_input;

/* Each kind embeds this as its first member. */
struct hk_input {
  /* Gives from 1 to `bytes` bytes, or none at the end. */
  hk_status (*fill)(hk_input *input, void *data, size_t bytes, size_t *got);
  void (*close)(hk_input *input);
  hk_stop *stop;
  int descriptor; /* of a file that is this input, whole and as it is; else -1 */
  uint64_t most;  /* bytes in all, or UINT64_MAX */
  bool exact;     /* it has just so many */
  bool shareable; /* it has a descriptor, and opening its path again gives another */

  uint64_t taken;
  size_t ahead_start, ahead_end;
  uint8_t ahead[HK_PEEK_BYTES];
};

/* Opens a file or a pipe. A path of "-" is standard input. `stop` may be NULL; it ends a wait for
 * a pipe's writer. */
hk_status hk_input_open(const char *path, hk_stop *stop, hk_input **input);
/* Closes an input and any that it unpacks. It accepts NULL. */
void hk_input_close(hk_input *input);

typedef struct {
  const uint8_t *data;
  size_t size;
} hk_peek;

/* Shows the next HK_PEEK_BYTES, or all bytes that are left, without taking them. */
hk_status hk_input_peek(hk_input *input, hk_peek *next);
/* Reads `bytes`, or fewer at the end, and sets `*got` to their number. */
hk_status hk_input_read(hk_input *input, void *data, size_t bytes, size_t *got);
/* Reads exactly `bytes`. If the input ends sooner, the message says that it ends inside `what`. */
hk_status hk_input_take(hk_input *input, void *data, size_t bytes, const char *what);
/* Skips exactly `bytes`. If the input ends sooner, the message says that it ends inside `what`. */
hk_status hk_input_skip(hk_input *input, uint64_t bytes, const char *what);

/* Returns an upper bound on the bytes that are left. */
static inline uint64_t hk_input_left(const hk_input *input) {
  return input->most > input->taken ? input->most - input->taken : 0;
}

/* Gives an untouched input a descriptor, if need be by copying it to a scratch file. */
hk_status hk_input_make_file(hk_input **input);
/* Moves to a byte offset in an input that has a descriptor. */
hk_status hk_input_seek(hk_input *input, uint64_t offset);

#endif
