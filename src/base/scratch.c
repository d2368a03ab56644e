#include "base/scratch.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/arith.h"
#include "base/pipe.h"

static const char *folder(void) {
  const char *chosen = getenv("TMPDIR");
  return chosen && *chosen ? chosen : "/tmp";
}

static hk_status failure(void) {
  return hk_fail(HK_FAILED, "cannot use a scratch file in %s: %s; set TMPDIR to another folder",
                 folder(), strerror(errno));
}

hk_status hk_scratch_open(int *descriptor) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s/hkperc-XXXXXX", folder());
  const int made = mkstemp(path);
  if (made >= 0)
    unlink(path);
  *descriptor = hk_above_standard_streams(made);
  return *descriptor >= 0 ? HK_OK : failure();
}

hk_status hk_scratch_write(int descriptor, uint64_t offset, const void *data, size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t written =
        pwrite(descriptor, (const char *)data + done, bytes - done, (off_t)(offset + done));
    if (written < 0 && errno != EINTR)
      return failure();
    done += (size_t)HK_MAX(written, 0);
  }
  return HK_OK;
}

hk_status hk_scratch_read(int descriptor, uint64_t offset, void *data, size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t got =
        pread(descriptor, (char *)data + done, bytes - done, (off_t)(offset + done));
    if (got < 0 && errno != EINTR)
      return failure();
    if (got == 0) {
      memset((char *)data + done, 0, bytes - done);
      break;
    }
    done += (size_t)HK_MAX(got, 0);
  }
  return HK_OK;
}
