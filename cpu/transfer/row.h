/* One row of a cylinder that is `width` cells round. Its site number `cell * V + vertex` is that
 * vertex of that cell. Earlier rows have negative numbers, and later ones positive. */
#ifndef HK_TRANSFER_ROW_H
#define HK_TRANSFER_ROW_H

#include "base/stop.h"
#include "lattice/nets/graph.h"

typedef struct {
  const hk_graph *graph; /* axis 0 goes round the cylinder, and axis 1 counts the rows */
  uint32_t width;
} hk_cylinder_row;

/* Where an arc from a site leads. */
typedef struct {
  uint32_t site;
  int rows;    /* ahead */
  bool is_odd; /* it passes the seam between the last cell and the first an odd number of times */
} hk_arc_target;

/* Returns the number of sites in a row. */
static inline uint32_t hk_row_sites(const hk_cylinder_row *row) {
  return row->width * row->graph->vertices;
}

/* Returns the number of arcs that leave a site. */
static inline uint32_t hk_row_degree(const hk_cylinder_row *row, uint32_t site) {
  const uint32_t *first = &row->graph->first_arc[site % row->graph->vertices];
  return first[1] - first[0];
}

/* Returns where a site's arc number `k` leads. */
static inline hk_arc_target hk_row_follow(const hk_cylinder_row *row, uint32_t site, uint32_t k) {
  const hk_graph *graph = row->graph;
  const hk_arc arc = graph->arcs[graph->first_arc[site % graph->vertices] + k];
  const int twice = 2 * (int)row->width;
  const uint32_t cell =
      (uint32_t)((int)(site / graph->vertices) + hk_arc_shift(graph, arc, 0) % twice + twice);
  return (hk_arc_target){cell % row->width * graph->vertices + hk_arc_end(graph, arc),
                         hk_arc_shift(graph, arc, 1), cell / row->width % 2};
}

/* Finds an order of the row's sites in which the frontier stays small, by a beam search. */
hk_status hk_order_row(const hk_cylinder_row *row, hk_stop *stop, uint32_t *order);

#endif
