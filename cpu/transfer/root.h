/* Jacobsen's eigenvalue method (J. Phys. A 48, 454003): on a cylinder n cells round, p(n) is where
 * the open and the closed sector of the transfer matrix have the same leading eigenvalue.
 *
 * A power iteration carries each vector's derivative by p along, so that every row is also a step
 * of Newton's method. Each number is computed from the same two others by the same additions,
 * products and quotients, whichever thread does it, so p(n) does not depend on the threads. */
#ifndef HK_TRANSFER_ROOT_H
#define HK_TRANSFER_ROOT_H

#include "transfer/steps.h"

typedef struct {
  hk_cylinder_row row;
  hk_model model;
  double guess; /* of p(n) */
  int threads;
  uint64_t memory;
  hk_stop *stop; /* only the calling thread checks it */
} hk_root_request;

typedef struct {
  bool is_too_wide; /* the frontier is past the limit of a state; the rest is then unset */
  double p;         /* to 15 decimals, of which the last may be off by a few */
  uint64_t memory;  /* the most that it took */
  uint64_t states;  /* of all steps of both sectors */
} hk_root;

/* Finds p(n). Fails with HK_NO_MEMORY if the states do not fit. */
hk_status hk_find_root(const hk_root_request *request, hk_root *root);

#endif
