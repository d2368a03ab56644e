/* A *lattice type* is what lattices that differ only in size have in common: the dimension, the
 * neighbours, the boundary conditions, and whether sites or bonds are random. The neighbours are
 * those of a neighbourhood on the hypercubic lattice, or those of a *net*: any periodic graph. */
#ifndef HK_LATTICE_LATTICE_TYPE_H
#define HK_LATTICE_LATTICE_TYPE_H

#include <stdbool.h>

#include "base/format.h"
#include "lattice/nets/graph.h"

enum { HK_MIN_DIM = 2, HK_MAX_DIM = 6, HK_MAX_SHELL = 9, HK_MAX_REACH = 4, HK_MAX_OFFSETS = 128 };

/* Steps along axes past the dimension are 0. */
typedef struct {
  int step[HK_MAX_DIM];
} hk_offset;

/* Either a set of shells, which exists in every dimension, or a list of offsets. Shell k holds the
 * offsets with the k-th smallest length. */
typedef struct {
  uint32_t shells; /* bit k for shell k, or HK_MOORE or HK_BCC alone; 0 for a list */
  uint16_t dim, count;
  uint32_t forward[HK_MAX_OFFSETS]; /* of a list: the codes of its forward offsets, rising */
} hk_neighbourhood;
enum { HK_MOORE = 1, HK_NN = 2, HK_BCC = 2 << HK_MAX_SHELL };

typedef enum { HK_OPEN, HK_CYLINDER, HK_TORUS } hk_boundary;
typedef enum { HK_SITE, HK_BOND } hk_model;
extern const char *const hk_boundary_names[], *const hk_model_names[];

/* The cells that paths can reach from one site. */
typedef struct {
  int rank;       /* the number of dimensions that they fill */
  uint32_t reach; /* the longest step along any axis */
  /* All steps along axis 0 are multiples of this; 0 if there is none. */
  uint32_t stride;
  /* The shortest distance at which they repeat along every axis; 0 unless they fill them all. On a
   * torus whose side is no multiple of this, the seams join sublattices. */
  uint32_t period;
  uint32_t copies; /* that make up the whole lattice; 0 unless they fill every dimension */
} hk_sublattice;

/* What results say of a net. An engine finds its edges by the fingerprint, with hk_net_find. */
typedef struct {
  uint64_t fingerprint; /* 0 if the lattice is no net */
  uint32_t vertices, edges;
  hk_sublattice sublattice;
  double anisotropy; /* see lattice/anisotropy.h */
  char name[64], neighbours[256];
} hk_net_id;

/* A plain value. */
typedef struct {
  int dim;
  /* A net has one too if it has one vertex, and edges within the limits of a neighbourhood. Every
   * engine then takes it as that. */
  hk_neighbourhood neighbourhood;
  hk_net_id net;
  hk_boundary boundary;
  hk_model model;
  uint32_t open_axes; /* of a torus that is a volume: a bit for each axis that does not wrap */
} hk_lattice_type;

/* Returns site percolation with nearest neighbours and open boundaries. */
hk_lattice_type hk_lattice_type_of(int dim);

/* Fails unless the dimension is within the limits, and is that of any list of offsets. */
hk_status hk_lattice_type_check(const hk_lattice_type *type);
/* Orders two lattice types, and returns 0 for equal ones. The boundary counts last. */
int hk_lattice_type_compare(const hk_lattice_type *a, const hk_lattice_type *b);

/* Parses open, cylinder, torus or periodic. */
hk_status hk_boundary_parse(const char *text, hk_boundary *boundary);
/* Parses site or bond. */
hk_status hk_model_parse(const char *text, hk_model *model);

/* Returns whether the lattice is a net. */
static inline bool hk_is_net(const hk_lattice_type *type) {
  return type->net.fingerprint != 0;
}

/* Returns whether the lattice is a net that no neighbourhood describes. */
static inline bool hk_needs_graph(const hk_lattice_type *type) {
  return hk_is_net(type) && !type->neighbourhood.shells && !type->neighbourhood.count;
}

/* Returns the number of sites in a unit cell. */
static inline uint32_t hk_vertices_of(const hk_lattice_type *type) {
  return hk_is_net(type) ? type->net.vertices : 1;
}

/* Returns the shells of the neighbourhood, or 0 for a list. In two and three dimensions, bcc
 * counts as the shell that it equals. */
static inline uint32_t hk_shells_of(const hk_lattice_type *type) {
  const uint32_t shells = type->neighbourhood.shells;
  return shells == HK_BCC && type->dim <= 3 ? 1U << type->dim : shells;
}

/* Returns whether the boundary is periodic along an axis. */
static inline bool hk_lattice_type_wraps(const hk_lattice_type *type, int axis) {
  return type->boundary == HK_TORUS ? !(type->open_axes >> axis & 1)
                                    : type->boundary == HK_CYLINDER && axis > 0;
}

/* Returns "wrapping" for a torus, and otherwise "spanning". */
static inline const char *hk_crossing_name(hk_boundary boundary) {
  return boundary == HK_TORUS ? "wrapping" : "spanning";
}

#endif
