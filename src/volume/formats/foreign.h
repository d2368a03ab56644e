/* Formats that are not read, and what to do about each. */
#ifndef HK_FOREIGN_H
#define HK_FOREIGN_H

#include "volume/formats/reader.h"

/* Fails, naming the format, if it is one of those. */
hk_status hk_refuse_foreign(hk_peek start);

#endif
