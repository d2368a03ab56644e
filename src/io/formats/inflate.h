/* Data packed with deflate, through zlib. A build without it refuses them. */
#ifndef HK_INFLATE_H
#define HK_INFLATE_H

#include "base/input.h"

/* Deflate packs no more tightly than this. */
enum { HK_MAX_DEFLATE_RATIO = 1032 };

/* Whether the bytes start as gzip does, and unpack: raw data may have its first bytes by chance. */
bool hk_is_gzip(hk_peek start);

/* Each replaces the input by what it unpacks to, from where it stands. */
hk_status hk_inflate(hk_input **input); /* gzip or zlib */

typedef struct {
  bool stored; /* as it is */
  uint64_t packed_bytes, bytes;
  uint32_t crc;
} hk_zip_member;

hk_status hk_inflate_member(hk_input **input, hk_zip_member member);

bool hk_zlib_available(void);

#endif
