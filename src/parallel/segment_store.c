#include "parallel/segment_store.h"

#include <string.h>

typedef struct {
  uint64_t id;
  hk_buffer parcel;
} place;

void hk_shelf_put(hk_shelf *shelf, uint64_t id, hk_buffer *parcel) {
  const place added = {id, *parcel};
  if (parcel->size == 0 || hk_buffer_append(&shelf->places, &added, sizeof added) != HK_OK)
    hk_buffer_release(parcel, NULL);
  *parcel = (hk_buffer){0};
}

hk_buffer hk_shelf_take(hk_shelf *shelf, uint64_t id) {
  place *places = shelf->places.data;
  const size_t count = shelf->places.size / sizeof *places;
  for (size_t i = 0; i < count; i++)
    if (places[i].id == id) {
      const hk_buffer parcel = places[i].parcel;
      places[i] = places[count - 1];
      shelf->places.size -= sizeof *places;
      return parcel;
    }
  return (hk_buffer){0};
}

void hk_shelf_load(hk_shelf *shelf, hk_buffer *order) {
  hk_header *header = hk_message_header(order);
  hk_buffer parcel = hk_shelf_take(shelf, header->parcel);
  const bool fits = hk_buffer_reserve(&parcel, parcel.size + order->size, NULL) == HK_OK;
  header->kind = fits ? HK_ORDER_LADEN : HK_ORDER;
  header->task_bytes = hk_message_body(order).size;
  if (fits) {
    memmove((char *)parcel.data + order->size, parcel.data, parcel.size);
    memcpy(parcel.data, order->data, order->size);
    parcel.size += order->size;
    const hk_buffer empty_handed = *order;
    *order = parcel;
    parcel = empty_handed;
  }
  hk_buffer_release(&parcel, NULL);
}

void hk_shelf_unload(hk_shelf *shelf, hk_buffer *order) {
  const hk_header header = *hk_message_header(order);
  const size_t own = sizeof header + header.task_bytes;
  hk_buffer parcel = *order, bare = {0};
  order->size = own;
  if (hk_buffer_append(&bare, order->data, own) != HK_OK)
    return;
  parcel.size -= own;
  memmove(parcel.data, (char *)parcel.data + own, parcel.size);
  hk_shelf_put(shelf, header.parcel, &parcel);
  *order = bare;
}

void hk_shelf_free(hk_shelf *shelf) {
  for (size_t i = 0; i < shelf->places.size / sizeof(place); i++)
    hk_buffer_release(&((place *)shelf->places.data)[i].parcel, NULL);
  hk_buffer_release(&shelf->places, NULL);
}
