/* A *layer* is a volume that is made from another as it is read: one channel of it, one time
 * point, or its scaled values. After each function here, `*volume` is the caller's to close, also
 * on failure. */
#ifndef HK_IO_READING_LAYER_H
#define HK_IO_READING_LAYER_H

#include "io/formats/reader.h"

/* Each kind embeds this as its first member. */
typedef struct {
  hk_volume volume;
  hk_volume *below;
  hk_buffer out, held;
} hk_layer;

/* Replaces `*volume` by a layer that owns it, has its contents, and seeks as it does. The layer's
 * struct has `bytes`, and is zero after the hk_layer. */
hk_status hk_layer_add(hk_volume **volume, size_t bytes,
                       hk_status (*read)(hk_volume *, const void **, size_t *));

/* Leaves only the chosen channel and time point, and no axis for a single one of either. Fails if
 * the volume has channels that differ and none is chosen. */
hk_status hk_choose_channel_and_frame(hk_volume **volume, hk_choice channel, hk_choice frame);
/* Applies the offset and the slope that the file records, if it has any. */
hk_status hk_apply_scale(hk_volume **volume);

#endif
