/* Arrays that grow. Several of them can share a budget, and then fail with HK_NO_MEMORY rather
 * than pass its limit. */
#ifndef HK_BASE_BUFFER_H
#define HK_BASE_BUFFER_H

#include "base/status.h"

typedef struct {
  uint64_t limit, used;
} hk_budget;

/* Zero-initialise it. `size` is kept by hk_buffer_append and otherwise left to the owner. */
typedef struct {
  void *data;
  size_t size, capacity;
} hk_buffer;

/* Enlarges a buffer to at least `bytes`. It is the slow path of hk_buffer_reserve. */
hk_status hk_buffer_grow(hk_buffer *buffer, size_t bytes, hk_budget *budget);

/* Makes room for `bytes`, keeping the contents. `budget` may be NULL. */
static inline hk_status hk_buffer_reserve(hk_buffer *buffer, size_t bytes, hk_budget *budget) {
  return buffer->data && bytes <= buffer->capacity ? HK_OK : hk_buffer_grow(buffer, bytes, budget);
}

/* Makes room for `bytes` and sets them to zero. `budget` may be NULL. */
hk_status hk_buffer_zero(hk_buffer *buffer, size_t bytes, hk_budget *budget);
/* Adds bytes after the first `size`, and raises `size`. The buffer has no budget. */
hk_status hk_buffer_append(hk_buffer *buffer, const void *data, size_t bytes);
/* Gives back the room after `size`. The buffer has no budget. */
void hk_buffer_trim(hk_buffer *buffer);
/* Frees the memory and leaves the buffer empty. `budget` is the one that it grew with. */
void hk_buffer_release(hk_buffer *buffer, hk_budget *budget);

/* Frees a buffer that has no budget. It serves HK_SCOPED. */
static inline void hk_buffer_leave_scope(hk_buffer *buffer) {
  hk_buffer_release(buffer, NULL);
}
/* Declares local buffers that are released when their block is left, as by HK_TRY. */
#define HK_SCOPED __attribute__((cleanup(hk_buffer_leave_scope)))

/* Makes room for `bytes` in a buffer that may go on growing to many megabytes, at a cost in
 * address space. Only the first `size` bytes are kept. */
hk_status hk_buffer_reserve_ahead(hk_buffer *buffer, size_t bytes);

/* Asks the system to back some memory with huge pages. They save page faults, and in a hash table
 * most misses of the TLB. */
void hk_ask_for_huge_pages(void *data, size_t bytes);

/* Replaces the string `*kept`, which was allocated or is NULL, by a copy of `text`, or by NULL. */
hk_status hk_keep_copy(const char *text, char **kept);

#endif
