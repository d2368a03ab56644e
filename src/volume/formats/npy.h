/* NumPy's .npy format. */
#ifndef HK_NPY_H
#define HK_NPY_H

#include "volume/formats/reader.h"

#define HK_NPY_MAGIC "\x93NUMPY"
enum { HK_NPY_LENGTH_AT = 8 }; /* after the magic and the version */

hk_status hk_npy_open(hk_source *source, hk_volume **volume);

#endif
