/* The shape and the element type of a volume. */
#ifndef HK_IO_FORM_H
#define HK_IO_FORM_H

#include "lattice/lattice.h"

typedef struct {
  char kind; /* 'u', 'i' or 'f'; bool counts as 'u' */
  unsigned bytes;
  bool big_endian;
} hk_dtype;

/* Parses one of NumPy's names or codes: uint8, float32, bool, >u2, <f4. */
hk_status hk_dtype_parse(const char *text, hk_dtype *dtype);

/* Returns whether two types store every value in the same bytes. */
static inline bool hk_dtypes_equal(hk_dtype a, hk_dtype b) {
  return a.kind == b.kind && a.bytes == b.bytes && (a.big_endian == b.big_endian || a.bytes == 1);
}

/* Returns NumPy's name of a type, without the byte order. */
hk_text hk_dtype_name(hk_dtype dtype);

/* Unlike a lattice, a volume may have one dimension, and sides of 0. */
typedef struct {
  int dim;
  uint64_t shape[HK_MAX_DIM];
  hk_dtype dtype;
  bool fortran_order;
} hk_volume_form;

/* Returns the sides as "100x200x200". */
hk_text hk_volume_shape_name(const hk_volume_form *form);

/* Checks the sides against the limits, and finds the number of sites. */
hk_status hk_volume_sites(const hk_volume_form *form, uint64_t *sites);

#endif
