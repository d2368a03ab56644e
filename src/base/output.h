/* Safe output. A file is written under another name and renamed when it is whole, so a reader
 * never sees a part of it. Standard output, devices and pipes are written directly. */
#ifndef HK_BASE_OUTPUT_H
#define HK_BASE_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

#include "base/stop.h"

typedef struct hk_output hk_output;

/* Claims a path for writing; NULL and "-" mean standard output. It fails now if the place cannot
 * be written, or if another run has claimed it. An existing file stays as it is. `stop` may be
 * NULL; it ends a wait for the reader of a pipe. */
hk_status hk_output_claim(const char *path, hk_stop *stop, hk_output **output);
/* Gives up the claim, and discards what was begun and not committed. It accepts NULL. */
void hk_output_release(hk_output *output);

/* Returns the path as the user gave it, or "standard output". */
const char *hk_output_name(const hk_output *output);
/* Returns the path if the output is a file that can be read back and replaced, and NULL for a
 * stream. */
const char *hk_output_file(const hk_output *output);
/* Fails if the output's disk has less than `bytes` free. */
hk_status hk_output_check_space(const hk_output *output, double bytes);

/* Starts the contents anew. Write errors may be left for hk_output_check or the commit to find. */
hk_status hk_output_begin(hk_output *output, FILE **stream);
/* Gives a hint, after hk_output_begin, of the size that the contents will have. */
void hk_output_expect(const hk_output *output, double bytes);
/* Appends a large amount of data after what the stream has been given. The file gets it in pieces
 * that end at round offsets, which Linux takes a third faster. The rest waits for
 * hk_output_drain. */
hk_status hk_output_write(hk_output *output, const void *data, size_t bytes);
/* Writes what hk_output_write has held back. It must come before the stream is used again or the
 * output is committed. */
hk_status hk_output_drain(hk_output *output);
/* Writes data at an offset of a file, from any thread and in any order. The stream must have been
 * flushed. */
hk_status hk_output_write_at(const hk_output *output, uint64_t offset, const void *data,
                             size_t bytes);
/* Fails if any write since hk_output_begin has failed. */
hk_status hk_output_check(const hk_output *output);
/* Ends the contents and gives a file its name. With `durable` the file survives a crash of the
 * machine from here on. */
hk_status hk_output_commit(hk_output *output, bool durable);

/* Returns whether a path, which may be NULL, is standard output, a device or a pipe. */
bool hk_is_stream(const char *path);
/* Fails if two paths, either of which may be NULL, are one file. An `other` of "-" is standard
 * input. `other_is` describes it in the message. */
hk_status hk_require_different_files(const char *output, const char *other, const char *other_is);
/* Returns whether the memory at `address` is a mapping of the file at `path`. */
bool hk_is_mapped_at(const char *path, const void *address);

#endif
