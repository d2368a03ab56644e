/* The XML of an OME-TIFF: its images, their axes, and which directory of which file has each plane.
 */
#ifndef HK_OME_H
#define HK_OME_H

#include "volume/formats/stack.h"

bool hk_is_ome(const char *description);
hk_status hk_ome_describe(const char *xml, hk_stack *stack);

#endif
