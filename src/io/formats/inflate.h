/* Unpacks data that were packed with deflate, through zlib. A build without zlib refuses them. */
#ifndef HK_IO_FORMATS_INFLATE_H
#define HK_IO_FORMATS_INFLATE_H

#include "base/input.h"

/* Deflate packs no more tightly than this. */
enum { HK_MAX_DEFLATE_RATIO = 1032 };

/* Returns whether the bytes start as gzip does and also unpack: raw data may have its first bytes
 * by chance. */
bool hk_is_gzip(hk_peek start);

/* Replaces an input of gzip or zlib data by what it unpacks to, from where it stands. */
hk_status hk_inflate(hk_input **input);

typedef struct {
  bool stored; /* as it is */
  uint64_t packed_bytes, bytes;
  uint32_t crc;
} hk_zip_member;

/* Replaces an input that stands at the data of a zip archive's member by that member's contents. */
hk_status hk_inflate_member(hk_input **input, hk_zip_member member);

/* Returns whether this build has zlib. */
bool hk_zlib_available(void);

#endif
