/* A user's volume, read once from start to end. */
#ifndef HK_READER_H
#define HK_READER_H

#include "base/stop.h"
#include "volume/form.h"

typedef struct hk_volume hk_volume;

/* A reader embeds this as its first member. Its messages do not name the file. */
struct hk_volume {
  /* The next elements in the file's order, which the caller may overwrite until the next call.
   * `*count` is 0 once the file has ended where it should. */
  hk_status (*read)(hk_volume *volume, void **elements, size_t *count);
  void (*close)(hk_volume *volume);
  hk_volume_form form;
};

enum { HK_START_BYTES = 12 };

/* An open file, and the bytes already read from it: HK_START_BYTES, or all that it has. A format's
 * `open` takes over the descriptor, also when it fails. */
typedef struct {
  int descriptor;
  uint8_t start[HK_START_BYTES];
  size_t start_bytes;
  hk_stop *stop;
} hk_source;

#endif
