#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/arith.h"
#include "base/format.h"

enum { PAGE = 1 << 12, HUGE_PAGE = 1 << 21 };

void hk_ask_for_huge_pages(void *data, size_t bytes) {
#ifdef MADV_HUGEPAGE
  /* From its first page on: advice for a part would split the mapping, which realloc then copies.
   */
  const size_t before = (uintptr_t)data % PAGE;
  if (bytes >= HUGE_PAGE)
    madvise((char *)data - before, before + bytes, MADV_HUGEPAGE);
#else
  (void)data, (void)bytes;
#endif
}

hk_status hk_buffer_grow(hk_buffer *buffer, size_t bytes, hk_budget *budget) {
  size_t capacity = HK_MAX(HK_MAX(bytes, 64), buffer->capacity + buffer->capacity / 4);
  if (budget) {
    const uint64_t others = budget->used - buffer->capacity;
    if (others + capacity > budget->limit)
      capacity = HK_MAX(bytes, 1);
    if (others + capacity > budget->limit)
      return hk_fail(HK_NO_MEMORY, "the lattice needs more than the %s it may use; raise --memory",
                     hk_format_bytes((double)budget->limit).text);
  }
  void *data = realloc(buffer->data, capacity);
  if (!data)
    return hk_fail(HK_NO_MEMORY, "the system refused %s of memory",
                   hk_format_bytes((double)capacity).text);
  if (budget)
    budget->used += capacity - buffer->capacity;
  buffer->data = data;
  buffer->capacity = capacity;
  hk_ask_for_huge_pages(data, capacity);
  return HK_OK;
}

/* glibc maps a block of that size on its own, and then grows it without a copy. */
hk_status hk_buffer_reserve_ahead(hk_buffer *buffer, size_t bytes) {
  enum { WORTH_MAPPING = 1 << 18, ALWAYS_MAPPED = 32 << 20 };
  void *data = bytes > buffer->capacity && bytes >= WORTH_MAPPING && bytes < ALWAYS_MAPPED
                   ? aligned_alloc(HUGE_PAGE, ALWAYS_MAPPED)
                   : NULL;
  if (!data)
    return hk_buffer_reserve(buffer, bytes, NULL);
  hk_ask_for_huge_pages(data, ALWAYS_MAPPED);
  if (buffer->size > 0)
    memcpy(data, buffer->data, buffer->size);
  free(buffer->data);
  *buffer = (hk_buffer){data, buffer->size, ALWAYS_MAPPED};
  return HK_OK;
}

hk_status hk_buffer_zero(hk_buffer *buffer, size_t bytes, hk_budget *budget) {
  HK_TRY(hk_buffer_reserve(buffer, bytes, budget));
  memset(buffer->data, 0, bytes);
  return HK_OK;
}

hk_status hk_buffer_append(hk_buffer *buffer, const void *data, size_t bytes) {
  HK_TRY(hk_buffer_reserve(buffer, buffer->size + bytes, NULL));
  if (bytes)
    memcpy((char *)buffer->data + buffer->size, data, bytes);
  buffer->size += bytes;
  return HK_OK;
}

void hk_buffer_trim(hk_buffer *buffer) {
  void *data = buffer->size > 0 ? realloc(buffer->data, buffer->size) : NULL;
  if (data)
    *buffer = (hk_buffer){data, buffer->size, buffer->size};
}

void hk_buffer_release(hk_buffer *buffer, hk_budget *budget) {
  if (budget)
    budget->used -= buffer->capacity;
  free(buffer->data);
  *buffer = (hk_buffer){0};
}

hk_status hk_keep_copy(const char *text, char **kept) {
  char *copy = text ? strdup(text) : NULL;
  if (text && !copy)
    return hk_out_of_memory();
  free(*kept);
  *kept = copy;
  return HK_OK;
}
