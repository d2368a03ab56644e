#include "parallel/segment_store.h"

#include <string.h>

typedef struct {
  uint64_t id;
  hk_buffer packed;
} entry;

void hk_segment_store_put(hk_segment_store *segment_store, uint64_t id, hk_buffer *packed) {
  const entry added = {id, *packed};
  if (packed->size == 0 || hk_buffer_append(&segment_store->entries, &added, sizeof added) != HK_OK)
    hk_buffer_release(packed, NULL);
  *packed = (hk_buffer){0};
}

hk_buffer hk_segment_store_take(hk_segment_store *segment_store, uint64_t id) {
  entry *entries = segment_store->entries.data;
  const size_t count = segment_store->entries.size / sizeof *entries;
  for (size_t i = 0; i < count; i++)
    if (entries[i].id == id) {
      const hk_buffer packed = entries[i].packed;
      entries[i] = entries[count - 1];
      segment_store->entries.size -= sizeof *entries;
      return packed;
    }
  return (hk_buffer){0};
}

void hk_segment_store_load(hk_segment_store *segment_store, hk_buffer *order) {
  hk_header *header = hk_message_header(order);
  hk_buffer packed = hk_segment_store_take(segment_store, header->packed);
  const bool fits = hk_buffer_reserve(&packed, packed.size + order->size, NULL) == HK_OK;
  header->kind = fits ? HK_ORDER_LADEN : HK_ORDER;
  header->task_bytes = hk_message_body(order).size;
  if (fits) {
    memmove((char *)packed.data + order->size, packed.data, packed.size);
    memcpy(packed.data, order->data, order->size);
    packed.size += order->size;
    const hk_buffer empty_handed = *order;
    *order = packed;
    packed = empty_handed;
  }
  hk_buffer_release(&packed, NULL);
}

void hk_segment_store_unload(hk_segment_store *segment_store, hk_buffer *order) {
  const hk_header header = *hk_message_header(order);
  const size_t own = sizeof header + header.task_bytes;
  hk_buffer packed = *order, bare = {0};
  order->size = own;
  if (hk_buffer_append(&bare, order->data, own) != HK_OK)
    return;
  packed.size -= own;
  memmove(packed.data, (char *)packed.data + own, packed.size);
  hk_segment_store_put(segment_store, header.packed, &packed);
  *order = bare;
}

void hk_segment_store_free(hk_segment_store *segment_store) {
  for (size_t i = 0; i < segment_store->entries.size / sizeof(entry); i++)
    hk_buffer_release(&((entry *)segment_store->entries.data)[i].packed, NULL);
  hk_buffer_release(&segment_store->entries, NULL);
}
