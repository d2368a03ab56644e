#include "base/spool.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MEMORY_BYTES = 8 << 20 };

static const char *folder(void) {
  const char *chosen = getenv("TMPDIR");
  return chosen && *chosen ? chosen : "/tmp";
}

static hk_status scratch_failure(void) {
  return hk_fail(HK_FAILED, "cannot use a scratch file in %s: %s; set TMPDIR to another folder",
                 folder(), strerror(errno));
}

static hk_status write_file(hk_spool *spool, const void *data, size_t bytes) {
  const bool written = bytes == 0 || fwrite(data, 1, bytes, spool->file) == bytes;
  return written && fflush(spool->file) == 0 ? HK_OK : scratch_failure();
}

static hk_status move_to_file(hk_spool *spool) {
  char path[4096];
  snprintf(path, sizeof path, "%s/hkperc-XXXXXX", folder());
  const int descriptor = mkstemp(path);
  if (descriptor < 0)
    return scratch_failure();
  unlink(path);
  spool->file = fdopen(descriptor, "w+b");
  if (!spool->file) {
    close(descriptor);
    return hk_out_of_memory();
  }
  HK_TRY(write_file(spool, spool->memory.data, spool->memory.size));
  hk_buffer_release(&spool->memory, NULL);
  return HK_OK;
}

hk_status hk_spool_append(hk_spool *spool, const void *data, size_t bytes) {
  if (!spool->file && spool->memory.size + bytes > MEMORY_BYTES + spool->more_memory)
    HK_TRY(move_to_file(spool));
  if (spool->file)
    return write_file(spool, data, bytes);
  HK_TRY(hk_buffer_reserve_ahead(&spool->memory, spool->memory.size + bytes));
  return hk_buffer_append(&spool->memory, data, bytes);
}

hk_status hk_spool_read(hk_spool *spool, uint64_t offset, void *data, size_t bytes) {
  if (!spool->file) {
    memcpy(data, (const char *)spool->memory.data + offset, bytes);
    return HK_OK;
  }
  for (size_t done = 0; done < bytes;) {
    const ssize_t got =
        pread(fileno(spool->file), (char *)data + done, bytes - done, (off_t)(offset + done));
    if (got <= 0)
      return scratch_failure();
    done += (size_t)got;
  }
  return HK_OK;
}

hk_status hk_spool_as_file(hk_spool *spool, int *descriptor) {
  if (!spool->file)
    HK_TRY(move_to_file(spool));
  rewind(spool->file);
  *descriptor = dup(fileno(spool->file));
  return *descriptor >= 0 ? HK_OK : scratch_failure();
}

void hk_spool_free(hk_spool *spool) {
  hk_buffer_release(&spool->memory, NULL);
  if (spool->file)
    fclose(spool->file);
  spool->file = NULL;
}
