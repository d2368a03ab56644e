/* Reads a volume on a thread of its own, while its user works on what came before. */
#ifndef HK_AHEAD_H
#define HK_AHEAD_H

#include "io/formats/reader.h"

/* Replaces `*volume` by one that owns it; or leaves it, if there is no thread to be had. `stop`
 * is that of its inputs, and is requested if it is closed before its end. */
void hk_read_ahead(hk_volume **volume, hk_stop *stop);

#endif
