/* The interface of a volume that is read piece by piece, and what the readers of all file formats
 * share. */
#ifndef HK_IO_FORMATS_READER_H
#define HK_IO_FORMATS_READER_H

#include "base/input.h"
#include "io/calibration.h"
#include "io/form.h"

/* What the file says that an axis is. */
typedef enum {
  HK_DIRECTION,
  HK_TIME,
  HK_CHANNELS,
  HK_COLOURS,       /* grey, or red, green and blue; then perhaps alpha */
  HK_MAYBE_CHANNELS /* its writer calls them so also when it is given a plain stack */
} hk_axis_role;

/* What a file says of its elements. Zeros after the form mean plain ones. */
typedef struct {
  hk_volume_form form;
  hk_axis_role roles[HK_MAX_DIM];
  uint32_t colours; /* 1 or 3, with HK_COLOURS */
  bool scaled;      /* a value is then offset + slope * element */
  double offset, slope;
  hk_calibration calibration;
  /* Of a file that is one part of a set. `set_slices` is 0 unless the set's slices are divided. */
  uint64_t first_channel, first_frame, first_slice, set_slices;
  uint64_t frames; /* from which one has been chosen; else 0 */
} hk_contents;

/* Adds an axis after the others. Fails if there are too many. */
hk_status hk_contents_add_axis(hk_contents *contents, uint64_t side, hk_axis_role role);

typedef struct hk_volume hk_volume;

/* A reader embeds this as its first member. Its messages do not name the file. */
struct hk_volume {
  /* The next elements in the file's order, valid until the next call. `*count` is 0 once the file
   * has ended where it should. */
  hk_status (*read)(hk_volume *volume, const void **elements, size_t *count);
  void (*close)(hk_volume *volume);
  hk_contents contents;
  /* NULL unless the file is quick to open again and to read from its middle. Goes to an element, or
   * to one not long before it, and says which. */
  hk_status (*seek)(hk_volume *volume, uint64_t *element);
  /* NULL, or of no use, unless the volume is whole and can seek. It makes another reader, for
   * another thread, which must seek first. The twin is closed on the volume's own thread, and gives
   * its warnings then. */
  hk_status (*twin)(hk_volume *volume, hk_volume **twin);
};

/* Returns whether twins of a volume can give its elements again, in row-major order. */
static inline bool hk_has_twins(const hk_volume *volume) {
  return volume->seek && volume->twin && !volume->contents.form.fortran_order;
}

/* Closes a volume, unless it is NULL, and sets it to NULL. */
static inline void hk_volume_close(hk_volume **volume) {
  if (*volume)
    (*volume)->close(*volume);
  *volume = NULL;
}

typedef struct {
  bool given;
  uint64_t number;
} hk_choice;

/* How the user wants files read. */
typedef struct {
  const hk_volume_form *raw; /* of a file with no header that we read; else NULL */
  hk_choice skip, channel, frame;
  const char *outputs[3]; /* paths that no input may be, or NULL */
  hk_stop *stop;
} hk_reading;

/* A file being opened. A reader that keeps the input sets it to NULL here; any other is closed for
 * it, also after a failure. */
typedef struct {
  const hk_reading *reading;
  const char *path;
  bool in_series;
  hk_input *input;
} hk_source;

/* Opens the source's path as its input. Fails if that file is also an output. */
hk_status hk_source_open(hk_source *source);
/* Goes on in the data file that a header names, whose name is relative to the header's folder. */
hk_status hk_source_switch(hk_source *source, const char *name);

/* Gives one colour of a palette as red, green and blue, each out of 255. */
typedef void hk_palette(const void *context, size_t index, unsigned colour[3]);
/* Warns unless each of a palette's `count` colours is the grey of its own number. */
void hk_check_palette(hk_palette *palette, const void *context, size_t count);

#endif
