/* A volume's elements as numbers. They need not be aligned. */
#ifndef HK_ELEMENTS_H
#define HK_ELEMENTS_H

#include "io/form.h"

/* The bits of one, in this machine's order. */
uint64_t hk_element_bits(hk_dtype dtype, const void *element);
/* As --value takes it back. */
hk_text hk_element_text(hk_dtype dtype, const void *element);
void hk_elements_to_doubles(hk_dtype dtype, const void *elements, size_t count, double *out);

#endif
