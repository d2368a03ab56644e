/* What lattices that differ only in size, and so share a threshold, have in common. */
#ifndef HK_FAMILY_H
#define HK_FAMILY_H

#include <stdbool.h>

#include "base/format.h"
#include "base/status.h"

enum { HK_MIN_DIM = 2, HK_MAX_DIM = 6, HK_MAX_SHELL = 9, HK_MAX_REACH = 4, HK_MAX_OFFSETS = 128 };

/* Steps along axes past the dimension are 0. */
typedef struct {
  int step[HK_MAX_DIM];
} hk_offset;

/* Shells, which exist in every dimension; or a list of offsets that has no such name. */
typedef struct {
  uint32_t shells; /* bit k for shell k, or HK_MOORE or HK_BCC alone; 0 for a list */
  uint16_t dim, count;
  uint32_t forward[HK_MAX_OFFSETS]; /* rising, as hk_offset_code gives them */
} hk_neighbourhood;
enum { HK_MOORE = 1, HK_NN = 2, HK_BCC = 2 << HK_MAX_SHELL };

typedef enum { HK_OPEN, HK_CYLINDER, HK_TORUS } hk_boundary;
typedef enum { HK_SITE, HK_BOND } hk_model;
extern const char *const hk_boundary_names[], *const hk_model_names[];

/* A plain value. */
typedef struct {
  int dim;
  hk_neighbourhood neighbourhood;
  hk_boundary boundary;
  hk_model model;
  uint32_t open_axes; /* of a torus that is a volume: a bit for each axis that does not wrap */
} hk_family;

/* Sites with their nearest neighbours, and open sides. */
hk_family hk_family_of(int dim);

/* Fails unless the dimension is within the limits, and that of any list of offsets. */
hk_status hk_family_check(const hk_family *family);
/* The boundary counts last. */
int hk_family_compare(const hk_family *a, const hk_family *b);

hk_status hk_boundary_parse(const char *text, hk_boundary *boundary);
hk_status hk_model_parse(const char *text, hk_model *model);

/* Those of its neighbourhood; but in two and three dimensions, bcc is a shell. */
static inline uint32_t hk_shells_of(const hk_family *family) {
  const uint32_t shells = family->neighbourhood.shells;
  return shells == HK_BCC && family->dim <= 3 ? 1U << family->dim : shells;
}

static inline bool hk_family_wraps(const hk_family *family, int axis) {
  return family->boundary == HK_TORUS ? !(family->open_axes >> axis & 1)
                                      : family->boundary == HK_CYLINDER && axis > 0;
}

/* What a cluster that gets across is said to do. */
static inline const char *hk_crossing_name(hk_boundary boundary) {
  return boundary == HK_TORUS ? "wrapping" : "spanning";
}

#endif
