/* One lattice, a sample or a volume, labelled by the threads of this process. */
#ifndef HK_TEAMWORK_H
#define HK_TEAMWORK_H

#include "volume/labelling.h"

/* A volume's elements, which several threads read at once. `*reader` is the calling thread's own,
 * and starts as NULL. */
typedef struct {
  /* From 1 to `*count` elements from `first` on. `found_any` is about the thread's earlier ones. */
  hk_status (*read)(void *context, void **reader, uint64_t first, bool found_any,
                    const void **elements, size_t *count);
  void (*release)(void *context, void *reader); /* optional; on the caller's thread */
  void *context;
} hk_element_source;

typedef struct {
  hk_settings settings;
  uint64_t threads;             /* 0: every core */
  hk_labelling_request request; /* in row-major order, and of a known length */
  hk_element_source source;
  const hk_draw *draw; /* in its place, or NULL */
} hk_teamwork;

/* Whether the settings ask for it, or else allow it and it would pay. */
hk_status hk_teamwork_chosen(const hk_teamwork *work, bool *chosen);
/* The caller commits the label file. `*done` is false if the segments did not fit the memory; the
 * caller then labels the lattice in one piece, which needs less. */
hk_status hk_teamwork_run(const hk_teamwork *work, hk_tally *tally, bool *found_any, bool *done);

#endif
