/* What a user asks of a job, through the program's flags or the library's options. */
#ifndef HK_REQUEST_H
#define HK_REQUEST_H

#include "analysis/curves.h"
#include "base/stop.h"
#include "parallel/world.h"
#include "solver/solver.h"

typedef enum { HK_BY_SPANNING, HK_BY_WRAPPING, HK_BY_GROWTH } hk_approach;

typedef struct {
  hk_family family;
  bool dim_given, boundary_given; /* else offsets, or wrapping, may set them */
  bool names_crystal;             /* the neighbours were typed as fcc or bcc */
  hk_settings settings;
  uint32_t sizes[HK_MAX_SIZES]; /* rising */
  size_t size_count;
  uint64_t shape[HK_MAX_DIM]; /* in their place */
  int shape_dim;
  hk_grid grid;
  uint64_t samples; /* 0 leaves it to the job */
  uint64_t seed, first;
  uint64_t threads; /* 0: every core */
  int last_stage;
  hk_approach by;
  double time, error; /* of a search for a threshold; 0 unless given */
  double max_time, checkpoint_every;

  /* Not options, but set by the caller. */
  const char *output; /* NULL, a path, or "-" */
  hk_world world;
  hk_stop *stop;
  double start; /* on hk_now's clock; times count from there */
} hk_request;

hk_request hk_request_defaults(void);
void hk_request_free(hk_request *request);

/* `name` is a flag's, with or without its dashes. A failure leaves the request as it was. Warns of
 * a value that is valid but rarely meant. */
hk_status hk_request_set(hk_request *request, const char *name, const char *value);

/* Warns if fcc or bcc was asked for without a dimension: most people then mean 3, and get 4. */
void hk_request_warn_of_dimension(const hk_request *request);

/* The one lattice of L or the shape, with the samples asked for or else one, and the one p. */
hk_status hk_request_samples(const hk_request *request, hk_samples *samples, double *p);

#endif
