#include "lattice/links.h"

#include <stdlib.h>

#include "lattice/nets/net.h"

static int compare_offsets(const void *left, const void *right) {
  const hk_offset *a = left, *b = right;
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    if (a->step[axis] != b->step[axis])
      return a->step[axis] - b->step[axis];
  return 0;
}

/* False if `offset` fits nowhere in the box. */
static bool fit_to_box(const hk_lattice *lattice, hk_offset *offset) {
  const bool shortens = lattice->type.boundary == HK_CYLINDER && lattice->type.model == HK_SITE &&
                        !hk_needs_graph(&lattice->type);
  for (int axis = 0; axis < lattice->type.dim; axis++) {
    const int side = (int)lattice->side[axis];
    int *step = &offset->step[axis];
    if (hk_axis_wraps(lattice, axis)) {
      while (shortens && 2 * abs(*step) > side)
        *step -= *step > 0 ? side : -side;
    } else if (side != 0 && abs(*step) >= side) {
      return false;
    }
  }
  return true;
}

static void extend_reach(hk_links *links, const hk_offset *offset) {
  for (int axis = 0; axis < HK_MAX_DIM; axis++)
    links->reach[axis] = HK_MAX(links->reach[axis], (uint32_t)abs(offset->step[axis]));
}

static void add_link(hk_links *links, int last_axis, hk_offset offset) {
  static const hk_offset same_row;
  extend_reach(links, &offset);
  const int step = offset.step[last_axis];
  offset.step[last_axis] = 0;
  if (links->count == 0 || compare_offsets(&offset, &links->rows[links->count - 1].row) != 0)
    links->rows[links->count++].row = offset;
  links->rows[links->count - 1].steps |= hk_step_bit(step);
  links->runs |= step == -1 && compare_offsets(&offset, &same_row) == 0;
}

static hk_status list_rows(const hk_lattice *lattice, hk_offset *offsets, size_t z,
                           hk_links *links) {
  static const hk_offset none;
  size_t backward = 0;
  for (size_t i = 0; i < z; i++)
    if (fit_to_box(lattice, &offsets[i]) && compare_offsets(&offsets[i], &none) < 0)
      offsets[backward++] = offsets[i];
  qsort(offsets, backward, sizeof *offsets, compare_offsets);
  links->rows = calloc(backward + 1, sizeof *links->rows);
  for (size_t i = 0; links->rows && i < backward; i++)
    add_link(links, lattice->type.dim - 1, offsets[i]);
  return links->rows ? HK_OK : hk_out_of_memory();
}

static hk_status list_bonds(const hk_lattice *lattice, hk_offset *offsets, size_t z,
                            hk_links *links) {
  hk_offset *forward = offsets + z / 2;
  links->bonds = calloc(z / 2 + 1, sizeof *links->bonds);
  for (uint32_t number = 0; links->bonds && number < z / 2; number++)
    if (fit_to_box(lattice, &forward[number])) {
      links->bonds[links->bond_count++] = (hk_bond){forward[number], .number = number};
      extend_reach(links, &forward[number]);
    }
  return links->bonds ? HK_OK : hk_out_of_memory();
}

static hk_status list_edges(const hk_lattice *lattice, const hk_graph *graph, hk_links *links) {
  uint32_t along_rows = 0;
  links->edges = calloc(graph->edge_count, sizeof *links->edges);
  for (uint32_t i = 0; links->edges && i < graph->edge_count; i++) {
    const hk_edge *edge = &graph->edges[i];
    hk_bond link = {.number = hk_bond_number(graph, i), edge->from, edge->to};
    hk_offset next = {{0}};
    for (int axis = 0; axis < graph->dim; axis++)
      link.offset.step[axis] = edge->shift[axis];
    if (!fit_to_box(lattice, &link.offset))
      continue;
    extend_reach(links, &link.offset);
    links->edges[links->edge_count++] = link;
    next.step[graph->dim - 1] = link.from + 1 == graph->vertices;
    along_rows +=
        link.to == (link.from + 1) % graph->vertices && compare_offsets(&link.offset, &next) == 0;
  }
  links->runs = along_rows == graph->vertices && lattice->type.model == HK_SITE;
  return links->edges ? HK_OK : hk_out_of_memory();
}

hk_status hk_links_create(const hk_lattice *lattice, hk_links *links) {
  *links = (hk_links){0};
  if (hk_needs_graph(&lattice->type)) {
    hk_net *net;
    HK_TRY(hk_net_find(&lattice->type, &net));
    const hk_status status = list_edges(lattice, &net->graph, links);
    hk_net_free(net);
    return status;
  }
  HK_SCOPED hk_buffer all = {0};
  HK_TRY(hk_neighbourhood_offsets(&lattice->type, &all));
  return (lattice->type.model == HK_BOND ? list_bonds : list_rows)(
      lattice, all.data, all.size / sizeof(hk_offset), links);
}

void hk_links_free(hk_links *links) {
  free(links->rows);
  free(links->bonds);
  free(links->edges);
  *links = (hk_links){0};
}
