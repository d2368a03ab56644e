/* What a job computes, as far as a campaign must know: samples are numbered, and any range of them
 * can be computed anywhere from the bytes that describe their task. */
#ifndef HK_WORK_H
#define HK_WORK_H

#include "base/stop.h"
#include "solver/settings.h"

typedef struct {
  uint64_t first, count;
} hk_range;

/* Borrowed, and aligned for any type. */
typedef struct {
  const void *data;
  size_t size;
} hk_bytes;

typedef struct {
  hk_settings settings;
  int device;      /* HK_CPU, or a GPU's number */
  uint64_t memory; /* on the host */
  hk_stop *stop;
} hk_worker_setup;

typedef enum { HK_NO_STEP, HK_LABEL_STEP, HK_JOIN_STEP, HK_REVISIT_STEP } hk_step_kind;

/* Work on a part of one lattice; see split.h and revisit.h. A closed segment is a *parcel* of
 * bytes, which stays at its rank until a step fetches it. */
typedef struct {
  hk_step_kind kind;
  bool opens, closes;         /* the worker's segment */
  hk_range slices;            /* to label; or of the two that are joined */
  uint64_t inputs[2], output; /* parcels, counted from 1 */
} hk_step;

typedef struct {
  /* A worker is freed also if its creation fails. */
  hk_status (*create)(const hk_worker_setup *setup, void **worker);
  /* Fills the empty `report` for the samples of `*rest`, and moves `*rest` past them. With
   * HK_STOPPED it has done so for some first ones, or for none. */
  hk_status (*compute)(void *worker, hk_bytes task, hk_range *rest, hk_buffer *report);
  void (*free)(void *worker);
  uint64_t most_samples; /* in one report */
  /* Optional. `parcels` are the step's inputs, and the first is left as its output. A revisit sets
   * the count of slices to those done. */
  hk_status (*take_step)(void *worker, hk_bytes task, hk_step *step, hk_buffer parcels[2],
                         hk_buffer *report);
} hk_work;

#endif
