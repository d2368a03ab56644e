/* What the description of a TIFF's first page says about the whole stack. ImageJ, tifffile and OME
 * each have their way, and pages alone do not show it. */
#ifndef HK_STACK_DESCRIPTION_H
#define HK_STACK_DESCRIPTION_H

#include "volume/form.h"

/* Sets the form's shape for `pages` directories of `height` by `width`, and `*images` to the number
 * of such images in it. That is `pages`, unless one directory stands for all. */
hk_status hk_stack_shape(const char *description, uint64_t pages, uint64_t height, uint64_t width,
                         hk_volume_form *form, uint64_t *images);

#endif
