/* The sparse factors of a transfer matrix. Each *step* decides one site or one bond of a row, and
 * says what that does to the frontier, whose sites have numbered *slots*. */
#ifndef HK_TRANSFER_STEPS_H
#define HK_TRANSFER_STEPS_H

#include "lattice/lattice_type.h"
#include "transfer/row.h"

/* On the narrowest cylinders a site can have two edges to one slot, one each way round. */
enum { HK_MOST_SLOTS = 16, HK_MOST_LINKS = 2 * (HK_MOST_SLOTS + 1) };

/* An edge from the step's site to a slot. */
typedef struct {
  uint8_t slot;
  bool is_odd; /* it passes the seam an odd number of times */
} hk_step_link;

typedef struct {
  uint8_t before, after; /* the sizes of the frontier */
  uint8_t slot;          /* of the step's site; it is `before` if the site is new */
  uint8_t link_count;    /* the links hold if the site or the bond is occupied */
  hk_step_link links[HK_MOST_LINKS];
  uint8_t source[HK_MOST_SLOTS]; /* the slots that stay, in their new order */
  /* A bit for each slot that stays with only one edge to come. An occupied site that is alone there
   * can join nothing, and counts as vacant. For bonds there are none. */
  uint32_t dead_ends;
} hk_transfer_step;

/* Fills an empty buffer with the steps of a row, after which the frontier is as it was, a row
 * further on. Leaves it empty if the frontier would have more than HK_MOST_SLOTS sites. */
hk_status hk_plan_steps(const hk_cylinder_row *row, hk_model model, hk_stop *stop,
                        hk_buffer *steps);

#endif
