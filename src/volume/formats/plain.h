/* Elements that simply follow each other, in a file or a pipe. */
#ifndef HK_PLAIN_H
#define HK_PLAIN_H

#include "volume/formats/reader.h"

/* Reads elements from where `descriptor` stands, after the `early_bytes` already taken from it;
 * with `exact`, nothing may follow them. Takes over the descriptor, also when it fails. */
hk_status hk_plain_volume_open(int descriptor, const hk_volume_form *form, const void *early,
                               size_t early_bytes, bool exact, hk_stop *stop, hk_volume **volume);

/* Reads `bytes`, or fewer at the end of the file. */
hk_status hk_read_fully(int descriptor, void *data, size_t bytes, hk_stop *stop, size_t *got);

#endif
