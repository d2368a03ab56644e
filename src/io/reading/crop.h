/* A box that is cut out of a volume as it is read. */
#ifndef HK_IO_READING_CROP_H
#define HK_IO_READING_CROP_H

#include "io/formats/reader.h"

/* Ranges for the first `axes` axes, as NumPy's start:stop. A negative end counts from the far side,
 * and a stop of HK_TO_THE_END is the side. Zeros crop nothing. */
typedef struct {
  int axes;
  int32_t start[HK_MAX_DIM], stop[HK_MAX_DIM];
} hk_crop;
enum { HK_TO_THE_END = INT32_MAX };

/* Parses ranges such as "10:90,:,:-5". `what` names them in a message. */
hk_status hk_crop_parse(const char *what, const char *text, hk_crop *crop);
/* Cuts a form down to the box, and finds the box's first corner. Fails unless the box has sites and
 * lies within the form. */
hk_status hk_crop_form(const hk_crop *crop, hk_volume_form *form, uint64_t corner[HK_MAX_DIM]);
/* Replaces an unread volume by the box, which owns it. `*volume` is the caller's to close, also on
 * failure. */
hk_status hk_crop_volume(const hk_crop *crop, hk_volume **volume);

#endif
