/* What a job computes, as far as the scheduler must know it. Samples are numbered, and any range
 * of them can be computed by any worker from the bytes that describe their task. */
#ifndef HK_PARALLEL_WORK_H
#define HK_PARALLEL_WORK_H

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

typedef enum { HK_NO_STEP, HK_LABEL_STEP, HK_JOIN_STEP, HK_SECOND_PASS_STEP } hk_step_kind;

/* One step of the work on a lattice that is split into segments: labelling some slices, joining
 * two segments, or writing labels. A finished segment is packed into bytes, which stay at its rank
 * until a step fetches them. */
typedef struct {
  hk_step_kind kind;
  bool opens, closes;         /* whether the step starts, and ends, the worker's segment */
  hk_range slices;            /* to label; or of the two that are joined */
  uint64_t inputs[2], output; /* packed segments, counted from 1 */
} hk_step;

/* The functions of a worker. */
typedef struct {
  /* Makes a worker's state. The state is freed also if this fails. */
  hk_status (*create)(const hk_worker_setup *setup, void **worker);
  /* Fills the empty `report` for the samples of `*rest`, and moves `*rest` past them. With
   * HK_STOPPED it has done so for some first ones, or for none. */
  hk_status (*compute)(void *worker, hk_bytes task, hk_range *rest, hk_buffer *report);
  /* Frees a worker's state. */
  void (*free)(void *worker);
  uint64_t most_samples; /* in one report */
  /* May be NULL. Takes one step on a split lattice. `packed_segments` are the step's inputs, and
   * the first is left as its output. A step of the second pass sets its count of slices to those
   * done. */
  hk_status (*take_step)(void *worker, hk_bytes task, hk_step *step, hk_buffer packed_segments[2],
                         hk_buffer *report);
} hk_work;

#endif
