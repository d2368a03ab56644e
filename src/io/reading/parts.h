/* A volume of hk_volume_open that can seek, read by several threads. */
#ifndef HK_PARTS_H
#define HK_PARTS_H

#include "io/formats/reader.h"
#include "volume/value_range.h"

typedef struct {
  hk_volume *volume;
  hk_survey *survey;   /* gets the threads' as they are released */
  bool always_surveys; /* else only until a site is occupied */
} hk_parts;

/* Before the threads start: some faults show only to one who reads past the last site. */
hk_status hk_parts_check_end(const hk_parts *parts);

/* The functions of an hk_element_source, whose context is an hk_parts. */
hk_status hk_parts_read(void *parts, void **reader, uint64_t first, bool found_any,
                        const void **elements, size_t *count);
void hk_parts_release(void *parts, void *reader);

#endif
