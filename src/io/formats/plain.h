/* Elements that simply follow each other. */
#ifndef HK_PLAIN_H
#define HK_PLAIN_H

#include "io/formats/reader.h"

/* What to do about bytes after the last element. */
typedef enum { HK_REFUSE_REST, HK_WARN_OF_REST, HK_IGNORE_REST } hk_rest;

/* Reads elements from where the source's input stands. */
hk_status hk_plain_open(hk_source *source, const hk_contents *contents, hk_rest rest,
                        hk_volume **volume);
/* First skips a header of so many bytes; or with -1, all but the last bytes of the file. */
hk_status hk_plain_open_behind(hk_source *source, const hk_contents *contents, int64_t header,
                               hk_volume **volume);

#endif
