/* Reads the elements of a volume as numbers. The elements need not be aligned. */
#ifndef HK_IO_ELEMENTS_H
#define HK_IO_ELEMENTS_H

#include "io/form.h"

/* Returns the bits of one element, in this machine's byte order. */
uint64_t hk_element_bits(hk_dtype dtype, const void *element);
/* Returns the number with the fewest digits that rounds to a float. */
double hk_shortest_decimal(float value);
/* Returns one element as text, which --value takes back as the same value. */
hk_text hk_element_text(hk_dtype dtype, const void *element);
/* Converts `count` elements to doubles. */
void hk_elements_to_doubles(hk_dtype dtype, const void *elements, size_t count, double *out);

#endif
