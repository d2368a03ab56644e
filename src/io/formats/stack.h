/* The pages of a TIFF file, and the volume that they make up. The pages alone do not show its
 * axes: ImageJ, tifffile and OME each record those in the description of the first page. */
#ifndef HK_IO_FORMATS_STACK_H
#define HK_IO_FORMATS_STACK_H

#include "io/formats/reader.h"

typedef struct {
  /* What the directories say. */
  uint64_t directories, pages; /* the second without previews and masks */
  uint64_t depth, height, width, samples;
  bool planar;      /* a page has each sample as an image of its own */
  uint32_t colours; /* how many first samples are grey or colours; 0 if they are neither */
  hk_dtype dtype;
  hk_calibration pixel; /* as the resolution gives it */
  const hk_source *source;

  /* What the description adds. There are as many images as pages, unless one directory stands for
   * all. */
  hk_contents contents;
  uint64_t images;
  bool has_axes;   /* the description is of a kind that records them */
  hk_buffer order; /* uint64_t: the directory of each image; empty if the pages are in order */
} hk_stack;

/* Adds an axis unless its side is 1. */
hk_status hk_stack_add_axis(hk_stack *stack, uint64_t side, hk_axis_role role);
/* Adds the axes of a page after the others, and counts the images. */
hk_status hk_stack_add_page_axes(hk_stack *stack);
/* Takes the pages as slices, whatever the description has said so far. */
hk_status hk_stack_plainly(hk_stack *stack);
/* Fails because the description names more images than the file has pages. */
hk_status hk_stack_lacks_images(uint64_t images, uint64_t pages);

/* Returns whether a description is the XML of an OME-TIFF. */
bool hk_is_ome(const char *description);
/* Sets a stack's axes and the order of its pages from OME's XML. */
hk_status hk_ome_describe(const char *xml, hk_stack *stack);

/* Sets a stack's axes, scale and order of pages from the description of its first page, by
 * whichever program wrote it. */
hk_status hk_stack_describe(const char *description, hk_stack *stack);

#endif
