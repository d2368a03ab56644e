/* Numbers as text. They are parsed once, into a spool, since only the end tells the shape. */
#ifndef HK_MATRIX_H
#define HK_MATRIX_H

#include "volume/formats/reader.h"

bool hk_is_text(hk_peek start);
/* A line is a row. */
hk_status hk_matrix_open(hk_source *source, hk_volume **volume);
/* Lines do not matter: the shape is that of `contents`. */
hk_status hk_numbers_open(hk_source *source, const hk_contents *contents, hk_volume **volume);

#endif
