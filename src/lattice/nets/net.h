/* What lies behind the public handle hk_net: a periodic net with its name, its graph, and a drawing
 * if it has one. A net never changes once it is made.
 *
 * Lattice types are plain values, which are copied and sent to other ranks, so they name a net by
 * its fingerprint. Each rank makes the nets of a job itself, and engines find them here. */
#ifndef HK_LATTICE_NETS_NET_H
#define HK_LATTICE_NETS_NET_H

#include "lattice/lattice_type.h"
#include "lattice/nets/drawing.h"

struct hk_net {
  hk_graph graph;
  hk_drawing drawing;
  hk_lattice_type type; /* for sites, with open boundaries */
  const char *obstacle; /* NULL, or why the net has no threshold */
  bool is_hypercubic;

  /* The rest belongs to net.c. */
  int holders;
  struct hk_net *before, *after;
};

/* What a net is made from. Zero-initialise it. */
typedef struct {
  const char *name;
  const char *neighbours; /* NULL for NN */
  int dim;
  uint32_t vertices;
  hk_buffer edges; /* hk_edge */
  hk_drawing drawing;
  /* Whether this is the hypercubic lattice with some shells; and those, if a neighbourhood has
   * them. Its lattice type is then that of the neighbourhood alone. */
  bool is_hypercubic;
  uint32_t shells;
  uint32_t bad_origin; /* after a failure: the origin of the edge at fault, or 0 */
} hk_net_plan;

/* Makes a net, and frees what the plan holds, also after a failure. Does only that if `status`,
 * from making the plan, is a failure. */
hk_status hk_net_make(hk_status status, hk_net_plan *plan, hk_net **net);
/* Makes the net that has some shells of a net's drawing as its edges. */
hk_status hk_net_with_shells(hk_net *net, const hk_shell_set *shells, hk_net **wider);

/* Adds a holder to a net, and returns it. Each holder calls hk_net_free. */
hk_net *hk_net_hold(hk_net *net);
/* Finds and holds a net of this process that has the lattice type's fingerprint. */
hk_status hk_net_find(const hk_lattice_type *type, hk_net **net);

/* A buffer of hk_net *, each of them held. Zero-initialise it. */
typedef hk_buffer hk_net_list;

/* Returns the number of nets in a list. */
static inline size_t hk_net_count(const hk_net_list *list) {
  return list->size / sizeof(hk_net *);
}

/* Returns one net of a list. */
static inline hk_net *hk_net_at(const hk_net_list *list, size_t index) {
  return ((hk_net **)list->data)[index];
}

/* Appends a net, and takes over the caller's hold on it, also after a failure. */
hk_status hk_net_list_add(hk_net_list *list, hk_net *net);
/* Frees the nets and the list. */
void hk_net_list_free(hk_net_list *list);

#endif
