/* The messages between rank 0 and the workers: *orders* go out, and *reports* come back. A message
 * is a header and then a body. All ranks run the same program, so both go as plain bytes. */
#ifndef HK_PARALLEL_MESSAGE_H
#define HK_PARALLEL_MESSAGE_H

#include "parallel/work.h"

typedef enum {
  HK_ORDER,         /* body: the task, or none to keep the last */
  HK_ORDER_FETCH,   /* the same, to the rank that has `packed`, which adds it and passes it on */
  HK_ORDER_LADEN,   /* as that: the packed segment follows the task's `task_bytes` */
  HK_ORDER_DROP,    /* `packed` is not wanted */
  HK_ORDER_CANCEL,  /* report at once on the samples done so far */
  HK_ORDER_REGROUP, /* all ranks make their workers anew, at most `worker` of them each */
  HK_ORDER_QUIT,
  HK_REPORT,       /* body: the work's report on `samples`; after a failure, its message */
  HK_REPORT_SIGNAL /* a rank was told to stop */
} hk_message_kind;

typedef struct {
  _Alignas(max_align_t) hk_message_kind kind;
  int rank, worker; /* whom it is to, or from */
  uint32_t serial;  /* of the worker's order: one that goes by way of another rank can overtake */
  hk_status status;
  hk_range samples;
  hk_step step; /* in place of those */
  uint64_t packed, task_bytes;
  double seconds;
  char note[192]; /* the last that the work had for the user meanwhile */
} hk_header;

/* Returns the header at the start of a message. */
static inline hk_header *hk_message_header(const hk_buffer *message) {
  return (hk_header *)message->data;
}

/* Returns the bytes after the header. */
static inline hk_bytes hk_message_body(const hk_buffer *message) {
  return (hk_bytes){hk_message_header(message) + 1, message->size - sizeof(hk_header)};
}

#endif
