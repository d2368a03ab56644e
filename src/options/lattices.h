/* The lattices that a request asks for, from --lattice, --dim, --neighbours and --offsets together.
 */
#ifndef HK_OPTIONS_LATTICES_H
#define HK_OPTIONS_LATTICES_H

#include "options/request.h"
#include "results/results.h"

/* What the lattices are for, as bits. */
enum {
  HK_FOR_BOXES = 1 << 0,    /* without --lattice, boxes keep to the limits of a neighbourhood */
  HK_TAKES_LIST = 1 << 1,   /* there may be several */
  HK_TAKES_ARCHIVE = 1 << 2 /* also from one file */
};

/* Zero-initialise it. Engines find its nets for as long as it lasts. */
typedef struct {
  hk_chosen_lattice *list;
  size_t count;
  hk_net_list nets;
} hk_lattices;

/* Finds a request's lattices, of which there is at least one. Free them also after a failure. */
hk_status hk_request_lattices(const hk_request *request, uint32_t use, hk_lattices *lattices);
/* Frees the lattices. */
void hk_lattices_free(hk_lattices *lattices);
/* Declares local lattices that are freed when their block is left. */
#define HK_SCOPED_LATTICES __attribute__((cleanup(hk_lattices_free))) hk_lattices

/* Finds the one lattice, the box that -L or --shape names, its samples (one unless given), and the
 * one p. */
hk_status hk_request_samples(const hk_request *request, hk_lattices *lattices, hk_samples *samples,
                             double *p);

/* Fails if the ranks, which call this together, have read different nets. `status` is that of
 * reading them, and all ranks get the first failure. */
hk_status hk_lattices_agree(const hk_world *world, hk_status status, const hk_lattices *lattices);
/* Fails, with the reason, for a lattice that has no threshold. */
hk_status hk_require_threshold(const hk_chosen_lattice *lattice);

#endif
