/* A user's volume, read once from start to end. */
#ifndef HK_VOLUME_H
#define HK_VOLUME_H

#include "base/stop.h"
#include "lattice/lattice.h"

typedef struct {
  char kind; /* 'u', 'i' or 'f'; bool counts as 'u' */
  unsigned bytes;
  bool big_endian;
} hk_dtype;

/* NumPy's names and codes: uint8, float32, bool, >u2, <f4. */
hk_status hk_dtype_parse(const char *text, hk_dtype *dtype);

/* Sides may be 0, and the dimension 1. */
typedef struct {
  int dim;
  uint64_t shape[HK_MAX_DIM];
  hk_dtype dtype;
  bool fortran_order;
} hk_volume_form;

/* Checks the sides against the limits, and gives the number of sites. */
hk_status hk_volume_sites(const hk_volume_form *form, uint64_t *sites);

typedef struct hk_volume hk_volume;

/* A reader embeds this as its first member. Its messages do not name the file. */
struct hk_volume {
  /* The next elements in the file's order, which the caller may overwrite until the next call.
   * `*count` is 0 once the file has ended where it should. */
  hk_status (*read)(hk_volume *volume, void **elements, size_t *count);
  void (*close)(hk_volume *volume);
  hk_volume_form form;
};

/* Tells the format by content. `path` may be "-". `raw` describes a file with no header, and is
 * NULL for others. `stop` may be NULL. */
hk_status hk_volume_open(const char *path, const hk_volume_form *raw, hk_stop *stop,
                         hk_volume **volume);

/* The readers take over `descriptor`, also when they fail. The first reads elements from where it
 * stands, after the `early_bytes` already taken from it; with `exact`, nothing may follow them. */
hk_status hk_plain_volume_open(int descriptor, const hk_volume_form *form, const void *early,
                               size_t early_bytes, bool exact, hk_stop *stop, hk_volume **volume);
hk_status hk_tiff_open(int descriptor, hk_stop *stop, hk_volume **volume);
bool hk_tiff_available(void);

/* Reads `bytes`, or fewer at the end of the file. */
hk_status hk_read_fully(int descriptor, void *data, size_t bytes, hk_stop *stop, size_t *got);

#endif
