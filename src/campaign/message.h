/* What rank 0 and the workers say to each other: a header, then a body. All ranks run the same
 * program, so both go as plain bytes. */
#ifndef HK_MESSAGE_H
#define HK_MESSAGE_H

#include "solver/solver.h"

typedef enum {
  HK_ORDER_PLACES,  /* body: the grid's cuts, or none to keep the last */
  HK_ORDER_TALLIES, /* body: one cut */
  HK_ORDER_CANCEL,  /* report at once on the samples done so far */
  HK_ORDER_QUIT,
  HK_REPORT,       /* body: hk_arrival or hk_tally for `samples`; after a failure, its message */
  HK_REPORT_SIGNAL /* a rank was told to stop */
} hk_message_kind;

typedef struct {
  _Alignas(hk_tally) hk_message_kind kind;
  int rank, worker; /* whom it is to, or from */
  hk_status status;
  hk_samples samples;
  double seconds;
  hk_method method;
} hk_header;

/* How many samples have one place on the grid. */
typedef struct {
  uint32_t place, count;
} hk_arrival;

static inline hk_header *hk_message_header(const hk_buffer *message) {
  return (hk_header *)message->data;
}

static inline void *hk_message_body(const hk_buffer *message) {
  return hk_message_header(message) + 1;
}

static inline size_t hk_message_body_size(const hk_buffer *message) {
  return message->size - sizeof(hk_header);
}

#endif
