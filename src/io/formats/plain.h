/* Reads elements that simply follow each other, as the data of most formats do. */
#ifndef HK_IO_FORMATS_PLAIN_H
#define HK_IO_FORMATS_PLAIN_H

#include "io/formats/reader.h"

/* What to do about bytes after the last element. */
typedef enum { HK_REFUSE_REST, HK_WARN_OF_REST, HK_IGNORE_REST } hk_rest;

/* Makes a volume of the elements from where the source's input stands. */
hk_status hk_plain_open(hk_source *source, const hk_contents *contents, hk_rest rest,
                        hk_volume **volume);
/* Makes a volume of the elements behind a header of so many bytes. A `header` of -1 takes the last
 * bytes of the file. */
hk_status hk_plain_open_behind(hk_source *source, const hk_contents *contents, int64_t header,
                               hk_volume **volume);

#endif
