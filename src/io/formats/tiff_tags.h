/* Reads tags of a TIFF file that libtiff drops, rounds or does not know. Among them are those in
 * which microscopes record the axes of a stack. */
#ifndef HK_IO_FORMATS_TIFF_TAGS_H
#define HK_IO_FORMATS_TIFF_TAGS_H

#include <tiffio.h>

#include "io/formats/stack.h"

/* Returns a tag of the current directory that holds one whole number of 16 bits, or `otherwise`. */
uint32_t hk_tiff_raw_short(TIFF *tiff, uint32_t tag, uint32_t otherwise);

/* Takes the current directory's resolution into the stack. */
void hk_read_resolution(TIFF *tiff, hk_stack *stack);
/* Sets the axes of a stack that has no description of them, from the current directory's tags of
 * MetaMorph or Zeiss. It warns if those of another maker are there. */
hk_status hk_read_makers_tags(TIFF *tiff, hk_stack *stack);

#endif
