/* Reads a volume on a thread of its own, while its user works on what came before. */
#ifndef HK_IO_READING_AHEAD_H
#define HK_IO_READING_AHEAD_H

#include "io/formats/reader.h"

/* Replaces `*volume` by one that owns it and reads ahead; or leaves it as it is, if there is no
 * thread to be had. `stop` is that of the volume's inputs, and is requested if the volume is
 * closed before its end. */
void hk_read_ahead(hk_volume **volume, hk_stop *stop);

#endif
