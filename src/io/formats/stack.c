#include "io/formats/stack.h"

#include <inttypes.h>

hk_status hk_stack_add_axis(hk_stack *stack, uint64_t side, hk_axis_role role) {
  return side > 1 ? hk_contents_add_axis(&stack->contents, side, role) : HK_OK;
}

hk_status hk_stack_add_page_axes(hk_stack *stack) {
  const hk_axis_role samples = stack->colours ? HK_COLOURS : HK_CHANNELS;
  HK_TRY(hk_volume_sites(&stack->contents.form, &stack->images));
  HK_TRY(hk_stack_add_axis(stack, stack->planar ? stack->samples : 1, samples));
  HK_TRY(hk_stack_add_axis(stack, stack->depth, HK_DIRECTION));
  HK_TRY(hk_contents_add_axis(&stack->contents, stack->height, HK_DIRECTION));
  HK_TRY(hk_contents_add_axis(&stack->contents, stack->width, HK_DIRECTION));
  return hk_stack_add_axis(stack, stack->planar ? 1 : stack->samples, samples);
}

hk_status hk_stack_plainly(hk_stack *stack) {
  stack->contents.form.dim = 0;
  HK_TRY(hk_stack_add_axis(stack, stack->pages, HK_DIRECTION));
  return hk_stack_add_page_axes(stack);
}

hk_status hk_stack_lacks_images(uint64_t images, uint64_t pages) {
  return hk_fail(HK_BAD_INPUT,
                 "its description speaks of %" PRIu64 " images, but it holds %" PRIu64 "%s", images,
                 pages,
                 pages == 1       ? "; if it is one slice of a stack, give the folder of all"
                 : pages < images ? "; was it cut short?"
                                  : "");
}
