/* A volume that is made from another as it is read. */
#ifndef HK_LAYER_H
#define HK_LAYER_H

#include "io/formats/reader.h"

/* Each kind embeds this as its first member. */
typedef struct {
  hk_volume volume;
  hk_volume *below;
  hk_buffer out, held;
} hk_layer;

/* Replaces `*volume` by a layer of `bytes`, zero but for this part, that owns it and has its
 * contents so far, and seeks as it does. */
hk_status hk_layer_add(hk_volume **volume, size_t bytes,
                       hk_status (*read)(hk_volume *, const void **, size_t *));

/* Leave one channel, and one time point if asked; and apply the scale. `*volume` stays the
 * caller's to close, also after a failure. */
hk_status hk_choose_channel(hk_volume **volume, hk_choice channel);
hk_status hk_choose_frame(hk_volume **volume, hk_choice frame);
hk_status hk_apply_scale(hk_volume **volume);

#endif
