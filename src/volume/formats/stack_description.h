/* What the description of a TIFF's first page says about the whole stack. ImageJ, tifffile and OME
 * each have their way, and pages alone do not show it. */
#ifndef HK_STACK_DESCRIPTION_H
#define HK_STACK_DESCRIPTION_H

#include "volume/formats/stack.h"

hk_status hk_stack_describe(const char *description, hk_stack *stack);

#endif
