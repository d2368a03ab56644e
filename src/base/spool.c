#include "base/spool.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/scratch.h"

enum { MEMORY_BYTES = 8 << 20, NOT_WORTH_A_FILE = 1 << 16 };

static void release_memory(hk_spool *spool) {
  if (spool->budget)
    spool->budget->used -= spool->memory.size;
  hk_buffer_release(&spool->memory, NULL);
}

/* A failure leaves the spool as it was. */
static hk_status move_to_file(hk_spool *spool) {
  HK_TRY(hk_scratch_open(&spool->descriptor));
  const hk_status status =
      hk_scratch_write(spool->descriptor, 0, spool->memory.data, spool->memory.size);
  if (status != HK_OK) {
    close(spool->descriptor);
    return status;
  }
  spool->in_file = true;
  spool->file_bytes = spool->memory.size;
  release_memory(spool);
  return HK_OK;
}

static hk_status make_room(hk_spool *spool, size_t bytes) {
  const size_t total = spool->memory.size + bytes;
  hk_budget *budget = spool->budget;
  if (total > MEMORY_BYTES + spool->more_memory)
    return move_to_file(spool);
  if (budget && budget->used + bytes > budget->limit && total > NOT_WORTH_A_FILE &&
      move_to_file(spool) != HK_OK) {
    /* So few bytes are no reason to fail: they stay in memory, outside the budget. */
    budget->used -= spool->memory.size;
    spool->budget = NULL;
  }
  return HK_OK;
}

hk_status hk_spool_append(hk_spool *spool, const void *data, size_t bytes) {
  if (!spool->in_file)
    HK_TRY(make_room(spool, bytes));
  if (spool->in_file) {
    spool->file_bytes += bytes;
    return hk_scratch_write(spool->descriptor, spool->file_bytes - bytes, data, bytes);
  }
  HK_TRY(hk_buffer_reserve_ahead(&spool->memory, spool->memory.size + bytes));
  if (spool->budget)
    spool->budget->used += bytes;
  return hk_buffer_append(&spool->memory, data, bytes);
}

hk_status hk_spool_read(hk_spool *spool, uint64_t offset, void *data, size_t bytes) {
  if (spool->in_file)
    return hk_scratch_read(spool->descriptor, offset, data, bytes);
  memcpy(data, (const char *)spool->memory.data + offset, bytes);
  return HK_OK;
}

hk_status hk_spool_as_file(hk_spool *spool, int *descriptor) {
  if (!spool->in_file)
    HK_TRY(move_to_file(spool));
  *descriptor = dup(spool->descriptor);
  return *descriptor >= 0 ? HK_OK
                          : hk_fail(HK_FAILED, "cannot use a scratch file: %s", strerror(errno));
}

void hk_spool_free(hk_spool *spool) {
  release_memory(spool);
  if (spool->in_file)
    close(spool->descriptor);
  spool->in_file = false;
}
