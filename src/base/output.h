/* Where results go. A file appears under its name only when whole, by rename; standard output,
 * devices and pipes are written directly. */
#ifndef HK_OUTPUT_H
#define HK_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

#include "base/stop.h"

typedef struct hk_output hk_output;

/* NULL and "-" mean standard output. Fails now if the place cannot be written, or if another run
 * has claimed it. Leaves an existing file as it is. `stop`, which may be NULL, ends a wait for the
 * reader of a pipe. */
hk_status hk_output_claim(const char *path, hk_stop *stop, hk_output **output);
/* Discards what was begun and not committed. */
void hk_output_release(hk_output *output);

/* As the user gave it, or "standard output". */
const char *hk_output_name(const hk_output *output);
/* The path of a file that can be read back and replaced; NULL for a stream. */
const char *hk_output_file(const hk_output *output);
/* Fails if its disk has less than `bytes` free. */
hk_status hk_output_check_space(const hk_output *output, double bytes);

/* Starts the contents anew. Write errors may be left for hk_output_check or the commit to find. */
hk_status hk_output_begin(hk_output *output, FILE **stream);
/* A hint, after hk_output_begin, of the size that the contents will have. */
void hk_output_expect(const hk_output *output, double bytes);
/* For much data, after what the stream has been given. The file gets it in large pieces that end at
 * round offsets, which Linux takes a third faster; the rest waits for hk_output_drain, which must
 * come before the stream is used again or the output is committed. */
hk_status hk_output_write(hk_output *output, const void *data, size_t bytes);
hk_status hk_output_drain(hk_output *output);
/* In place of those two, for a file: by any thread and in any order, after the stream has been
 * flushed. */
hk_status hk_output_write_at(const hk_output *output, uint64_t offset, const void *data,
                             size_t bytes);
hk_status hk_output_check(const hk_output *output);
/* With `durable` the file survives a crash of the machine from here on. */
hk_status hk_output_commit(hk_output *output, bool durable);

/* Fails if the two paths, either of which may be NULL, are one file. "-" as `other` is standard
 * input. */
hk_status hk_require_different_files(const char *output, const char *other, const char *other_is);
/* Returns whether the memory at `address` is a mapping of the file at `path`. */
bool hk_is_mapped_at(const char *path, const void *address);

#endif
